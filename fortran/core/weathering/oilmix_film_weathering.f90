!> Evaporation and water uptake of a film of oil.
!>
!> The bands evaporate by Raoult's law, through the air's resistance and the oil's in series.
!> Exponential midpoint substeps, none of which loses over 1 % of the released mass, keep every
!> mass positive at any time step. The viscosity follows each substep, so nothing lags.
module oilmix_film_weathering
  use oilmix_boiling_curve, only: band_volatility, bands, decay
  use oilmix_checks, only: is_set
  use oilmix_constants, only: wp
  use oilmix_oil_type, only: absolute_temperature, cooled_level, log_thickening, trace, &
                             water_capacity, water_fraction, water_tracer, weathered_density, &
                             weathering_tables, weathering_tracers
  implicit none
  private

  public :: weather_film

  real(wp), parameter :: largest_loss = 0.01_wp  !< In a substep, of the released mass [1]
  integer, parameter :: most_substeps = 1000

  !> What stays the same through a step.
  type :: conditions
    real(wp) :: released        !< [kg m-2]
    real(wp) :: residue         !< Its share that cannot evaporate [1]
    real(wp) :: temperature     !< [deg C]
    real(wp) :: level           !< Of the fresh oil's viscosity at that temperature [1]
    real(wp) :: air_resistance  !< [s m-1]
  end type conditions

contains

  !> What `mass` loses has gone to the air, and is added to the first three tracers.
  pure subroutine weather_film(tables, time_step, wind_speed, temperature, mass, tracers)
    type(weathering_tables), intent(in) :: tables
    real(wp), intent(in) :: time_step    !< [s]
    real(wp), intent(in) :: wind_speed   !< At 10 m [m s-1]
    real(wp), intent(in) :: temperature  !< Of the film [deg C]
    real(wp), intent(inout) :: mass      !< Of oil, per area of film [kg m-2]
    real(wp), intent(inout) :: tracers(weathering_tracers)  !< Per area of film [kg m-2]

    type(conditions) :: film
    real(wp), dimension(bands) :: first, left, rates, lost
    real(wp) :: wind, water, remaining, substep, before, flux, loss
    integer :: taken

    if (.not. tables%active .or. mass <= trace .or. time_step <= 0.0_wp) return
    wind = max(wind_speed, 1.0e-6_wp)
    call split(tables, mass, tracers, film, first)
    film%temperature = temperature
    film%level = cooled_level(tables, temperature)
    ! Mackay and Matsugu's law as the ADIOS models have it, down to the transfer in still air.
    film%air_resistance = 1.0_wp/max(0.0025_wp*wind**0.78_wp, tables%fit%still_transfer)

    left = first
    water = water_fraction(mass, tracers)
    remaining = time_step
    do taken = 1, most_substeps
      substep = remaining
      before = evaporated(film, left)
      if (tables%evaporation) then
        rates = evaporation_rates(tables, film, left)
        flux = sum(rates*left)
        loss = largest_loss
        if (before < tables%emulsion_onset) then  ! Land near the onset, to time it well
          loss = min(loss, max(tables%emulsion_onset - before, 0.1_wp*largest_loss))
        end if
        if (flux*substep > loss .and. taken < most_substeps) substep = loss/flux
        rates = evaporation_rates(tables, film, left*decay(0.5_wp*substep*rates))
        left = left*decay(substep*rates)
        where (left < trace) left = 0.0_wp
      end if
      call take_up_water(tables, film, before, evaporated(film, left), &
                         tables%uptake_coefficient*wind**2*substep, water)
      remaining = remaining - substep
      if (remaining <= 0.0_wp) exit
    end do

    lost = film%released*(first - left)
    tracers(:bands) = tracers(:bands) + lost
    mass = max(mass - sum(lost), 0.0_wp)
    tracers(water_tracer) = mass*water/(1.0_wp - water)
  end subroutine weather_film

  !> The mass released, and its shares in the residue and in each band. A host's advection may
  !> leave a loss larger than its band; the bands then shrink to the mass that is there.
  pure subroutine split(tables, mass, tracers, film, left)
    type(weathering_tables), intent(in) :: tables
    real(wp), intent(in) :: mass, tracers(weathering_tracers)
    type(conditions), intent(out) :: film
    real(wp), intent(out) :: left(bands)

    real(wp) :: lost(bands), in_bands

    lost = max(tracers(:bands), 0.0_wp)
    film%released = mass + sum(lost)
    film%residue = min(tables%bands%residue, mass/film%released)
    in_bands = mass/film%released - film%residue
    left = max(tables%bands%shares - lost/film%released, 0.0_wp)
    if (sum(left) > in_bands) left = left*(in_bands/sum(left))
  end subroutine split

  pure real(wp) function evaporated(film, left)
    type(conditions), intent(in) :: film
    real(wp), intent(in) :: left(bands)

    evaporated = max(1.0_wp - film%residue - sum(left), 0.0_wp)
  end function evaporated

  !> The first-order rate of each band [s-1].
  pure function evaporation_rates(tables, film, left) result(rates)
    type(weathering_tables), intent(in) :: tables
    type(conditions), intent(in) :: film
    real(wp), intent(in) :: left(bands)  !< Shares of the released mass [1]
    real(wp) :: rates(bands)

    real(wp), parameter :: residue_molar_mass = 0.45_wp  !< [kg mol-1]
    real(wp), parameter :: log_typical_viscosity = log(0.03_wp)
    real(wp) :: vapour(bands), moles(bands), lost, thickness, log_viscosity, oil_resistance, amount

    call band_volatility(tables%bands, left, absolute_temperature(film%temperature), vapour, moles)
    lost = evaporated(film, left)
    thickness = film%released*(1.0_wp - lost)/weathered_density(tables, lost, film%temperature)
    log_viscosity = tables%log_viscosity + log_thickening(tables, lost, film%level)
    oil_resistance = thickness/tables%fit%diffusivity &
                     *exp(tables%fit%diffusivity_power*(log_viscosity - log_typical_viscosity))
    amount = film%released*(sum(left*moles) + film%residue/residue_molar_mass)  ! [mol m-2]
    rates = vapour/(amount*(film%air_resistance + oil_resistance))
  end function evaporation_rates

  !> dY/dt = k U**2 (1 - Y / capacity) over a substep, exact for a fixed capacity. Y never falls.
  pure subroutine take_up_water(tables, film, before, after, stirring, water)
    type(weathering_tables), intent(in) :: tables
    type(conditions), intent(in) :: film
    real(wp), intent(in) :: before, after  !< Shares evaporated at the substep's ends [1]
    real(wp), intent(in) :: stirring       !< k U**2 times the substep [1]
    real(wp), intent(inout) :: water       !< Y [1]

    real(wp) :: middle, capacity, past_onset

    past_onset = 1.0_wp  ! The share of the substep
    if (is_set(tables%emulsion_onset)) then
      if (before < tables%emulsion_onset) then
        if (after <= tables%emulsion_onset) return
        past_onset = (after - tables%emulsion_onset)/(after - before)
      end if
    end if
    middle = 0.5_wp*(before + after)
    capacity = water_capacity(tables, middle, &
                              tables%log_viscosity + log_thickening(tables, middle, film%level))
    if (capacity <= max(water, trace)) return
    water = water + (capacity - water)*(1.0_wp - decay(past_onset*stirring/capacity))
  end subroutine take_up_water
end module oilmix_film_weathering
