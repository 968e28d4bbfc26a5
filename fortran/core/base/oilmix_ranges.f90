!> The ranges that both the core and Python's checks hold a quantity to.
module oilmix_ranges
  use oilmix_checks, only: require_range, within
  use oilmix_constants, only: wp
  implicit none
  private

  public :: allows, require_in

  type, public :: value_range
    character(len=20) :: name  !< Of the argument in Python
    real(wp) :: low, high
    character(len=8) :: unit
  end type value_range

  type(value_range), parameter, public :: &
    winds = value_range("wind_speed", 0.0_wp, 150.0_wp, "m/s"), &
    anemometer_heights = value_range("height", 0.5_wp, 200.0_wp, "m"), &
    friction_velocities = value_range("u_star", 0.0_wp, 1.0_wp, "m/s"), &
    amplitudes = value_range("amplitude", 0.0_wp, 50.0_wp, "m"), &
    wavelengths = value_range("wavelength", 0.01_wp, 1.0e5_wp, "m"), &
    wave_heights = value_range("wave_height", 0.0_wp, 50.0_wp, "m"), &
    peak_periods = value_range("peak_period", 0.1_wp, 60.0_wp, "s"), &
    water_depths = value_range("water_depth", 1.0e-3_wp, huge(1.0_wp), "m"), &
    water_densities = value_range("water_density", 500.0_wp, 2000.0_wp, "kg/m3"), &
    water_viscosities = value_range("water_viscosity", 1.0e-5_wp, 0.1_wp, "Pa s"), &
    oil_densities = value_range("oil_density", 100.0_wp, 5000.0_wp, "kg/m3"), &
    oil_viscosities = value_range("oil_viscosity", 1.0e-5_wp, 1.0e7_wp, "Pa s"), &
    oil_tensions = value_range("oil_tension", 1.0e-7_wp, 1.0_wp, "N/m"), &
    temperatures = value_range("temperature", -10.0_wp, 100.0_wp, "degC")

  !> With the winds that the core works out itself: a u* of 1 m/s gives up to 221 m/s.
  type(value_range), parameter, public :: any_winds = value_range("", 0.0_wp, 300.0_wp, "m/s")

  type(value_range), parameter, public :: all_ranges(*) = [ &
    winds, anemometer_heights, friction_velocities, amplitudes, wavelengths, wave_heights, &
    peak_periods, water_depths, water_densities, water_viscosities, oil_densities, &
    oil_viscosities, oil_tensions, temperatures]

contains

  !> False for NaN, with no trap.
  elemental logical function allows(allowed, value)
    type(value_range), intent(in) :: allowed
    real(wp), intent(in) :: value

    allows = within(value, allowed%low, allowed%high)
  end function allows

  pure subroutine require_in(fault, name, value, allowed)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name
    real(wp), intent(in) :: value
    type(value_range), intent(in) :: allowed

    call require_range(fault, name, value, allowed%low, allowed%high, trim(allowed%unit))
  end subroutine require_in
end module oilmix_ranges
