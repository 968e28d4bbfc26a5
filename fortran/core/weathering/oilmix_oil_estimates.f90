!> Checks the description of an oil, and estimates what it leaves out from the fresh oil.
module oilmix_oil_estimates
  use oilmix_boiling_curve, only: boiling_curve, boiling_point, curve_from_cuts, kelvin
  use oilmix_checks, only: is_set, require, require_choice, require_each, require_range
  use oilmix_configuration, only: oil_properties
  use oilmix_constants, only: wp
  use oilmix_weathering_settings, only: weathering_settings
  implicit none
  private

  public :: check_weathering, estimate_missing, viscosity_level, walther_slope

  real(wp), parameter, public :: coldest = -50.0_wp, hottest = 200.0_wp  !< [deg C]
  real(wp), parameter, public :: most_water = 0.95_wp  !< In any emulsion, by mass [1]

  real(wp), parameter :: steepest = 20.0_wp, most_density_gain = 2000.0_wp
  real(wp), parameter :: most_viscosity_gain = 100.0_wp
  !> A lower tension is that of oil with dispersant in it, which evaporation does not undo [N m-1]
  real(wp), parameter :: treated_tension = 3.0e-3_wp

  !> Fitted to NOAA's oil database; docs/science/weathering.md has the equations and the scores.
  !> A list multiplies 1 and then the predictors that its comment names.
  type, public :: fitted_constants
    real(wp) :: expansion = 0.736_wp  !< [kg m-3 K-1]
    real(wp) :: walther_slope = 3.23_wp
    real(wp) :: asphaltenes(2) = [-4.45_wp, 3.08_wp]                 !< Logarithm: heavy
    real(wp) :: crude_start(3) = [135.0_wp, 64.8_wp, 34.1_wp]        !< T10 [deg C]: heavy, thick
    real(wp) :: crude_spread(3) = [0.166_wp, 0.232_wp, 0.413_wp]     !< heavy, thick
    real(wp) :: product_start(3) = [254.0_wp, 25.0_wp, 99.4_wp]
    real(wp) :: product_spread(3) = [-0.434_wp, 0.676_wp, 0.986_wp]
    !> Logarithm: heavy, start, spread
    real(wp) :: density_gain(4) = [5.11_wp, 0.45_wp, -0.356_wp, 0.674_wp]
    !> Logarithm: root of the asphaltenes, start, spread, thick
    real(wp) :: viscosity_gain(5) = [0.562_wp, 1.87_wp, -0.252_wp, 0.554_wp, -0.301_wp]
    real(wp) :: weathered_tension = 0.022_wp   !< [N m-1]
    real(wp) :: tension_rate = 5.36_wp         !< Per share evaporated [1]
    real(wp) :: still_transfer = 0.00123_wp    !< Of vapour to still air [m s-1]
    real(wp) :: diffusivity = 2.25e-5_wp       !< In a film of 0.03 Pa s [m2 s-1]
    real(wp) :: diffusivity_power = 0.923_wp   !< Of the viscosity [1]
    real(wp) :: onset(2) = [1.79_wp, 0.474_wp] !< Decades of viscosity: decades of asphaltenes
    real(wp) :: thin_water = 0.758_wp          !< What a thin oil takes up [1]
    real(wp) :: halving_viscosity = 26.9_wp    !< At which it takes up half of that [Pa s]
    real(wp) :: water_power = 0.75_wp          !< Of the viscosity [1]
    real(wp) :: thickening = 2.74_wp           !< [1]
  end type fitted_constants

contains

  pure subroutine check_weathering(settings, fault)
    type(weathering_settings), intent(in) :: settings
    character(len=*), intent(inout) :: fault

    call require_range(fault, "weathering%temperature", settings%temperature, coldest, hottest, &
                       "deg C")
    call check_cuts(settings, fault)
    call check_tests(settings, fault)
    call if_given(fault, "asphaltenes", settings%asphaltenes, 0.0_wp, 1.0_wp, "of the mass")
    call if_given(fault, "expansion", settings%expansion, 0.0_wp, 3.0_wp, "kg/m3/K")
    call if_given(fault, "walther_slope", settings%walther_slope, 0.0_wp, steepest, "")
    call if_given(fault, "density_gain", settings%density_gain, 0.0_wp, most_density_gain, "kg/m3")
    call if_given(fault, "viscosity_gain", settings%viscosity_gain, 0.0_wp, most_viscosity_gain, "")
    call if_given(fault, "viscosity_curvature", settings%viscosity_curvature, 0.0_wp, &
                  most_viscosity_gain, "")
    call if_given(fault, "weathered_tension", settings%weathered_tension, 1.0e-7_wp, 1.0_wp, "N/m")
    call if_given(fault, "emulsion_onset", settings%emulsion_onset, 0.0_wp, 1.0_wp, "of the mass")
    call if_given(fault, "emulsion_water", settings%emulsion_water, 0.0_wp, most_water, &
                  "of the mass")
    call if_given(fault, "emulsion_thickening", settings%emulsion_thickening, 0.0_wp, 10.0_wp, "")
    call require_range(fault, "weathering%uptake_coefficient", settings%uptake_coefficient, &
                       0.0_wp, 1.0_wp, "s/m2")
    call require_range(fault, "weathering%half_life", settings%half_life, 1.0_wp, 1.0e30_wp, "s")
  end subroutine check_weathering

  pure subroutine if_given(fault, name, value, low, high, unit)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name, unit
    real(wp), intent(in) :: value, low, high

    if (is_set(value)) call require_range(fault, "weathering%"//name, value, low, high, unit)
  end subroutine if_given

  pure subroutine check_cuts(settings, fault)
    type(weathering_settings), intent(in) :: settings
    character(len=*), intent(inout) :: fault

    integer :: cuts

    call require_choice(fault, "weathering%cut_basis", settings%cut_basis, ["mass  ", "volume"])
    cuts = count(is_set(settings%cut_temperatures))
    call require(fault, cuts == count(is_set(settings%cut_fractions)), &
                 "weathering%cut_temperatures and weathering%cut_fractions differ in length")
    call require_rising(fault, "cut_temperatures", settings%cut_temperatures(:cuts), -300.0_wp, &
                        2000.0_wp, "deg C")
    call require_rising(fault, "cut_fractions", settings%cut_fractions(:cuts), 0.0_wp, 1.0_wp, &
                        "of the oil")
    if (cuts == 0 .or. fault /= "") return
    call require(fault, settings%cut_fractions(cuts) - settings%cut_fractions(1) >= 1.0e-3_wp, &
                 "weathering%cut_fractions needs two cuts or more, at least 0.001 apart")
  end subroutine check_cuts

  pure subroutine check_tests(settings, fault)
    type(weathering_settings), intent(in) :: settings
    character(len=*), intent(inout) :: fault

    integer :: tests

    tests = count(is_set(settings%tested_evaporated))
    call require(fault, tests == count(is_set(settings%tested_water)), &
                 "weathering%tested_evaporated and weathering%tested_water differ in length")
    call require_rising(fault, "tested_evaporated", settings%tested_evaporated(:tests), 0.0_wp, &
                        1.0_wp, "of the mass")
    call require_each(fault, "weathering%tested_water", "at entry", settings%tested_water(:tests), &
                      0.0_wp, most_water, "of the mass")
  end subroutine check_tests

  pure subroutine require_rising(fault, name, values, low, high, unit)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name, unit
    real(wp), intent(in) :: values(:), low, high

    call require_each(fault, "weathering%"//name, "at entry", values, low, high, unit)
    if (fault /= "") return
    call require(fault, all(values(2:) >= values(:size(values) - 1)), &
                 "weathering%"//name//" must not fall from one entry to the next")
  end subroutine require_rising

  !> Settings that have been filled in give the same oil again.
  pure subroutine estimate_missing(settings, oil, fit, curve)
    type(weathering_settings), intent(inout) :: settings  !< Checked
    type(oil_properties), intent(in) :: oil
    type(fitted_constants), intent(in) :: fit
    type(boiling_curve), intent(out) :: curve

    real(wp) :: density, level, heavy, thick, start, spread, tenth, width, gain
    integer :: cuts

    call fill(settings%expansion, fit%expansion)
    call fill(settings%walther_slope, fit%walther_slope)
    call fill(settings%viscosity_curvature, 0.0_wp)
    if (oil%tension < treated_tension) call fill(settings%weathered_tension, oil%tension)
    call fill(settings%weathered_tension, fit%weathered_tension)
    call fill(settings%emulsion_thickening, fit%thickening)

    ! The predictors are those of the oil at 15 C, held to about the range of the database.
    density = oil%density + settings%expansion*(settings%temperature - 15.0_wp)
    level = viscosity_level(oil%viscosity) &
            *((settings%temperature + kelvin)/(15.0_wp + kelvin))**settings%walther_slope
    heavy = min(max((density - 870.0_wp)/100.0_wp, -2.5_wp), 2.0_wp)
    thick = min(max(log(level/2.0_wp), -3.0_wp), 1.7_wp)

    if (settings%crude .or. heavy > 0.5_wp) then
      call fill(settings%asphaltenes, min(exp(linear(fit%asphaltenes, [heavy])), 0.15_wp))
    else
      call fill(settings%asphaltenes, 0.0_wp)  ! A distillate
    end if

    if (.not. is_set(settings%cut_fractions(1))) then
      tenth = linear(merge(fit%crude_start, fit%product_start, settings%crude), [heavy, thick])
      spread = linear(merge(fit%crude_spread, fit%product_spread, settings%crude), [heavy, thick])
      width = min(200.0_wp*exp(spread), 500.0_wp)  ! From 10 to 50 % distilled [K]
      settings%cut_temperatures(:4) = tenth + width*[-0.4_wp, 0.0_wp, 1.0_wp, 2.5_wp]
      settings%cut_fractions(:4) = [0.0_wp, 0.1_wp, 0.5_wp, 1.0_wp]
      settings%cut_basis = "mass"
    end if
    cuts = count(is_set(settings%cut_fractions))
    curve = curve_from_cuts(settings%cut_temperatures(:cuts), settings%cut_fractions(:cuts), &
                            settings%cut_basis == "volume", density)

    tenth = boiling_point(curve, 0.1_wp)
    start = min(max((tenth - 120.0_wp)/100.0_wp, -3.0_wp), 5.0_wp)
    spread = log(min(max(boiling_point(curve, 0.5_wp) - tenth, 10.0_wp), 1000.0_wp)/200.0_wp)
    gain = exp(linear(fit%density_gain, [heavy, start, spread]))
    call fill(settings%density_gain, min(gain, most_density_gain))
    gain = exp(linear(fit%viscosity_gain, [sqrt(settings%asphaltenes), start, spread, thick]))
    call fill(settings%viscosity_gain, min(gain, most_viscosity_gain))
  end subroutine estimate_missing

  !> Decades above 0.2 mPa s, the viscosity of any oil that is hot enough [1].
  elemental real(wp) function viscosity_level(viscosity)
    real(wp), intent(in) :: viscosity  !< [Pa s]

    viscosity_level = max(log10(viscosity) + 3.7_wp, 0.1_wp)
  end function viscosity_level

  !> The slope of the level's logarithm on that of 1 / temperature, through the first measurement.
  !> The typical slope weighs as much as a pair of measurements 3 K apart [1].
  pure real(wp) function walther_slope(temperatures, viscosities, fit)
    real(wp), intent(in) :: temperatures(:)  !< [deg C]
    real(wp), intent(in) :: viscosities(:)   !< [Pa s]
    type(fitted_constants), intent(in) :: fit

    real(wp), parameter :: weight = 1.0e-4_wp

    associate (x => log((temperatures(1) + kelvin)/(temperatures + kelvin)), &
               y => log(viscosity_level(viscosities)/viscosity_level(viscosities(1))))
      walther_slope = (sum(x*y) + weight*fit%walther_slope)/(sum(x*x) + weight)
    end associate
    walther_slope = min(max(walther_slope, 1.0_wp), steepest)
  end function walther_slope

  pure subroutine fill(setting, estimate)
    real(wp), intent(inout) :: setting
    real(wp), intent(in) :: estimate

    if (.not. is_set(setting)) setting = estimate
  end subroutine fill

  pure real(wp) function linear(coefficients, predictors)
    real(wp), intent(in) :: coefficients(:), predictors(:)

    linear = coefficients(1) + sum(coefficients(2:)*predictors)
  end function linear
end module oilmix_oil_estimates
