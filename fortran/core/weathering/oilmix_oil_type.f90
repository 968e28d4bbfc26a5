!> An oil that weathers: its properties against the share evaporated, water and temperature.
!>
!> Four tracers go with the oil's mass: what that oil has lost from each of three boiling bands,
!> and the water in it. They share the mass's unit, are 0 in fresh oil and add when oils mix.
module oilmix_oil_type
  use oilmix_boiling_curve, only: along, band_tables, bands, boiling_curve, decay, kelvin, &
                                  tabulate_bands
  use oilmix_checks, only: is_set
  use oilmix_configuration, only: oil_properties
  use oilmix_constants, only: wp, unset
  use oilmix_oil_estimates, only: check_weathering, coldest, estimate_missing, fitted_constants, &
                                  hottest, most_water, viscosity_level
  use oilmix_weathering_settings, only: max_emulsion_tests, weathering_settings
  implicit none
  private

  public :: tabulate_weathering, describe_oil
  public :: weathered_oil, emulsion, emulsion_density, biodegradation_rate
  public :: evaporated_share, water_fraction
  public :: absolute_temperature, cooled_level, weathered_density, log_thickening, water_capacity

  integer, parameter, public :: weathering_tracers = bands + 1
  integer, parameter, public :: water_tracer = weathering_tracers

  !> Less oil than this is too little to have a composition [the mass's unit].
  real(wp), parameter, public :: trace = 1.0e-30_wp

  real(wp), parameter :: stiffest = 1.0e7_wp  !< The greatest viscosity of any oil [Pa s]
  real(wp), parameter :: ln10 = log(10.0_wp)

  !> What has no comment is the setting of the same name.
  type, public :: weathering_tables
    logical :: active = .false.
    logical :: evaporation = .false.
    type(oil_properties) :: fresh
    real(wp) :: temperature = 15.0_wp
    real(wp) :: level = 0.0_wp          !< Of the fresh oil's viscosity [1]
    real(wp) :: log_viscosity = 0.0_wp  !< Its natural logarithm, of Pa s
    real(wp) :: asphaltenes = 0.0_wp, expansion = 0.0_wp, walther_slope = 0.0_wp
    real(wp) :: density_gain = 0.0_wp, viscosity_gain = 0.0_wp, viscosity_curvature = 0.0_wp
    real(wp) :: weathered_tension = 0.0_wp
    real(wp) :: emulsion_onset = unset, emulsion_water = unset, emulsion_thickening = 0.0_wp
    integer :: tests = 0                !< Of emulsions
    real(wp), dimension(max_emulsion_tests) :: tested_evaporated = unset, tested_water = unset
    real(wp) :: uptake_coefficient = 0.0_wp
    real(wp) :: decay_rate = 0.0_wp     !< Of small droplets at 15 C [s-1]
    type(fitted_constants) :: fit
    type(band_tables) :: bands
  end type weathering_tables

contains

  !> Checks the settings and fills in their estimates. Without `enabled` the oil stays fresh.
  pure subroutine tabulate_weathering(settings, oil, tables, fault)
    type(weathering_settings), intent(inout) :: settings
    type(oil_properties), intent(in) :: oil  !< Fresh, and checked unless `fault` says otherwise
    type(weathering_tables), intent(out) :: tables
    character(len=*), intent(inout) :: fault

    type(boiling_curve) :: curve

    tables%fresh = oil
    call check_weathering(settings, fault)
    if (fault /= "") return
    tables%temperature = settings%temperature
    if (.not. settings%enabled) return
    call describe_oil(settings, oil, fitted_constants(), tables, curve)
    call tabulate_bands(curve, tables%bands)
  end subroutine tabulate_weathering

  !> All of the tables but the bands, from checked settings and any set of constants.
  pure subroutine describe_oil(settings, oil, fit, tables, curve)
    type(weathering_settings), intent(inout) :: settings
    type(oil_properties), intent(in) :: oil
    type(fitted_constants), intent(in) :: fit
    type(weathering_tables), intent(inout) :: tables
    type(boiling_curve), intent(out) :: curve

    call estimate_missing(settings, oil, fit, curve)
    tables%active = .true.
    tables%evaporation = settings%evaporation
    tables%fresh = oil
    tables%temperature = settings%temperature
    tables%level = viscosity_level(oil%viscosity)
    tables%log_viscosity = log(oil%viscosity)
    tables%asphaltenes = settings%asphaltenes
    tables%expansion = settings%expansion
    tables%walther_slope = settings%walther_slope
    tables%density_gain = settings%density_gain
    tables%viscosity_gain = settings%viscosity_gain
    tables%viscosity_curvature = settings%viscosity_curvature
    tables%weathered_tension = settings%weathered_tension
    tables%emulsion_onset = settings%emulsion_onset
    tables%emulsion_water = settings%emulsion_water
    tables%tests = count(is_set(settings%tested_water))
    tables%tested_evaporated = settings%tested_evaporated
    tables%tested_water = settings%tested_water
    tables%emulsion_thickening = settings%emulsion_thickening
    tables%uptake_coefficient = settings%uptake_coefficient
    tables%decay_rate = log(2.0_wp)/settings%half_life
    tables%fit = fit
  end subroutine describe_oil

  !> The share of the released mass that has evaporated; 0 where there is no oil [1].
  pure real(wp) function evaporated_share(mass, tracers)
    real(wp), intent(in) :: mass, tracers(weathering_tracers)

    real(wp) :: lost

    lost = sum(max(tracers(:bands), 0.0_wp))
    evaporated_share = 0.0_wp
    if (mass > trace) evaporated_share = lost/(mass + lost)
  end function evaporated_share

  !> The share of water in the emulsion's mass; 0 where there is no oil [1].
  pure real(wp) function water_fraction(mass, tracers)
    real(wp), intent(in) :: mass, tracers(weathering_tracers)

    real(wp) :: water

    water = max(tracers(water_tracer), 0.0_wp)
    water_fraction = 0.0_wp
    if (mass > trace) water_fraction = min(water/(mass + water), most_water)
  end function water_fraction

  !> The oil without its water. Unweathered and at its own temperature it is the fresh oil, exactly.
  elemental function weathered_oil(tables, evaporated, temperature) result(oil)
    type(weathering_tables), intent(in) :: tables
    real(wp), intent(in) :: evaporated   !< Share of the released mass [1]
    real(wp), intent(in) :: temperature  !< [deg C]
    type(oil_properties) :: oil

    real(wp) :: lost

    oil = tables%fresh
    if (.not. tables%active) return
    lost = min(max(evaporated, 0.0_wp), 1.0_wp)
    oil%density = weathered_density(tables, lost, temperature)
    oil%viscosity = oil%viscosity &
                    *exp(log_thickening(tables, lost, cooled_level(tables, temperature)))
    oil%viscosity = min(max(oil%viscosity, 1.0e-5_wp), stiffest)
    oil%tension = oil%tension + (tables%weathered_tension - oil%tension) &
                  *(1.0_wp - decay(tables%fit%tension_rate*lost))
  end function weathered_oil

  !> Oil with water in it. The volumes add, and the surface stays the oil's.
  elemental function emulsion(tables, oil, water_fraction, water_density) result(mixed)
    type(weathering_tables), intent(in) :: tables
    type(oil_properties), intent(in) :: oil
    real(wp), intent(in) :: water_fraction  !< Of the emulsion's mass [1]
    real(wp), intent(in) :: water_density   !< [kg m-3]
    type(oil_properties) :: mixed

    real(wp) :: water

    mixed = oil
    if (water_fraction <= 0.0_wp) return
    water = min(water_fraction, most_water)
    mixed%density = emulsion_density(oil%density, water, water_density)
    mixed%viscosity = min(oil%viscosity*(1.0_wp - water)**(-tables%emulsion_thickening), stiffest)
  end function emulsion

  !> With no water it is the oil's, exactly [kg m-3].
  elemental real(wp) function emulsion_density(oil_density, water_fraction, water_density)
    real(wp), intent(in) :: oil_density, water_density  !< [kg m-3]
    real(wp), intent(in) :: water_fraction              !< Of the emulsion's mass, 0 to 1 [1]

    emulsion_density = oil_density/(1.0_wp - water_fraction*(1.0_wp - oil_density/water_density))
  end function emulsion_density

  !> First-order decay of a droplet: by volume up to 100 um, by surface above. It doubles in 10 K.
  !> Not fitted; Prince et al. (2017) give half-lives of 7 to 14 days in dilute dispersions [s-1].
  elemental real(wp) function biodegradation_rate(tables, diameter, temperature)
    type(weathering_tables), intent(in) :: tables
    real(wp), intent(in) :: diameter     !< [m]
    real(wp), intent(in) :: temperature  !< [deg C]

    real(wp), parameter :: full_size = 1.0e-4_wp  !< [m]

    biodegradation_rate = tables%decay_rate*full_size/max(diameter, full_size) &
                          *exp(0.1_wp*log(2.0_wp)*(bounded(temperature) - 15.0_wp))
  end function biodegradation_rate

  !> The share of water that the film tends to. An onset that was given is the caller's to apply.
  pure real(wp) function water_capacity(tables, evaporated, log_viscosity)
    type(weathering_tables), intent(in) :: tables
    real(wp), intent(in) :: evaporated     !< [1]
    real(wp), intent(in) :: log_viscosity  !< Of the oil alone: natural logarithm of Pa s

    real(wp) :: stiffness, asphaltenes, stability

    associate (fit => tables%fit)
      if (is_set(tables%emulsion_water)) then
        water_capacity = tables%emulsion_water
      else if (tables%tests > 0) then
        water_capacity = along(tables%tested_evaporated(:tables%tests), tables%tested_water, &
                               evaporated)
      else
        stiffness = exp(fit%water_power*(log_viscosity - log(fit%halving_viscosity)))
        water_capacity = fit%thin_water/(1.0_wp + stiffness)
      end if
      if (is_set(tables%emulsion_onset)) return
      ! Viscosity and asphaltenes both keep water drops apart; `stability` is in decades.
      asphaltenes = tables%asphaltenes/max(1.0_wp - evaporated, 0.01_wp) + 0.001_wp
      stability = (log_viscosity + fit%onset(2)*log(asphaltenes))/ln10 + fit%onset(1)
      water_capacity = water_capacity/(1.0_wp + decay(max(10.0_wp*stability, -100.0_wp)))
    end associate
  end function water_capacity

  !> [kg m-3]
  pure real(wp) function weathered_density(tables, evaporated, temperature)
    type(weathering_tables), intent(in) :: tables
    real(wp), intent(in) :: evaporated, temperature  !< [1], [deg C]

    weathered_density = tables%fresh%density + tables%density_gain*evaporated &
                        - tables%expansion*(bounded(temperature) - tables%temperature)
    weathered_density = min(max(weathered_density, 100.0_wp), 5000.0_wp)
  end function weathered_density

  !> The fresh oil's level of viscosity at another temperature, in Walther's form [1].
  pure real(wp) function cooled_level(tables, temperature)
    type(weathering_tables), intent(in) :: tables
    real(wp), intent(in) :: temperature  !< [deg C]

    cooled_level = tables%level*(absolute_temperature(tables%temperature) &
                                 /absolute_temperature(temperature))**tables%walther_slope
  end function cooled_level

  !> Natural logarithm of the viscosity over the fresh oil's at its own temperature [1].
  pure real(wp) function log_thickening(tables, evaporated, level)
    type(weathering_tables), intent(in) :: tables
    real(wp), intent(in) :: evaporated  !< [1]
    real(wp), intent(in) :: level       !< From `cooled_level` [1]

    real(wp) :: rise

    rise = (tables%viscosity_gain + tables%viscosity_curvature*evaporated)*evaporated
    log_thickening = min(ln10*(level - tables%level + level*rise), &
                         max(log(stiffest) - tables%log_viscosity, 0.0_wp))
  end function log_thickening

  !> [K]
  pure real(wp) function absolute_temperature(temperature)
    real(wp), intent(in) :: temperature  !< [deg C]

    absolute_temperature = bounded(temperature) + kelvin
  end function absolute_temperature

  pure real(wp) function bounded(temperature)
    real(wp), intent(in) :: temperature  !< [deg C]

    bounded = min(max(temperature, coldest), hottest)
  end function bounded
end module oilmix_oil_type
