!> The core's elemental formulas over a table (point, argument), since f90wrap passes them only
!> their first point. Arguments come in the core's order; results go to (point, result).
module oilmix_formulas
  use oilmix, only: oilmix_bottom_drag_coefficient, oilmix_breakage_rate, &
                    oilmix_friction_velocity, oilmix_oil, oilmix_real, oilmix_rise_speed, &
                    oilmix_slick_droplet_diameter, oilmix_stokes_from_sea_state, &
                    oilmix_stokes_from_wave, oilmix_stokes_from_wind, oilmix_stokes_rise_speed, &
                    oilmix_water, oilmix_whitecap_cover, oilmix_wind_from_friction_velocity
  implicit none
  private

  public :: rise_speed, stokes_rise_speed, breakage_rate, slick_droplet_diameter
  public :: friction_velocity, wind_from_friction_velocity, whitecap_cover
  public :: stokes_from_wave, stokes_from_sea_state, stokes_from_wind, bottom_drag_coefficient
  public :: seawater_viscosity, treated_diameter, developed_wave_height

contains

  subroutine seawater_viscosity(x, y)
    use oilmix, only: oilmix_seawater_viscosity
    real(kind=oilmix_real), intent(in) :: x(:, :)
    real(kind=oilmix_real), intent(inout) :: y(:, :)

    y(:, 1) = oilmix_seawater_viscosity(x(:, 1), x(:, 2))
  end subroutine seawater_viscosity

  subroutine treated_diameter(x, y)
    use oilmix, only: oilmix_treated_diameter
    real(kind=oilmix_real), intent(in) :: x(:, :)
    real(kind=oilmix_real), intent(inout) :: y(:, :)

    y(:, 1) = oilmix_treated_diameter(x(:, 1), x(:, 2), x(:, 3), oil(x(:, 4), x(:, 5), x(:, 6)), &
                                      water(x(:, 7), x(:, 8)))
  end subroutine treated_diameter

  subroutine developed_wave_height(x, y)
    use oilmix_wind_waves, only: height => developed_wave_height
    real(kind=oilmix_real), intent(in) :: x(:, :)
    real(kind=oilmix_real), intent(inout) :: y(:, :)

    y(:, 1) = height(x(:, 1))
  end subroutine developed_wave_height

  subroutine rise_speed(x, y)
    real(kind=oilmix_real), intent(in) :: x(:, :)
    real(kind=oilmix_real), intent(inout) :: y(:, :)

    y(:, 1) = oilmix_rise_speed(x(:, 1), oil(x(:, 2), x(:, 3), x(:, 4)), water(x(:, 5), x(:, 6)))
  end subroutine rise_speed

  subroutine stokes_rise_speed(x, y)
    real(kind=oilmix_real), intent(in) :: x(:, :)
    real(kind=oilmix_real), intent(inout) :: y(:, :)

    y(:, 1) = oilmix_stokes_rise_speed(x(:, 1), oil(x(:, 2), x(:, 3), x(:, 4)), &
                                       water(x(:, 5), x(:, 6)))
  end subroutine stokes_rise_speed

  subroutine breakage_rate(x, y)
    real(kind=oilmix_real), intent(in) :: x(:, :)
    real(kind=oilmix_real), intent(inout) :: y(:, :)

    y(:, 1) = oilmix_breakage_rate(x(:, 1), x(:, 2), oil(x(:, 3), x(:, 4), x(:, 5)), &
                                   water(x(:, 6), x(:, 7)))
  end subroutine breakage_rate

  subroutine slick_droplet_diameter(x, y)
    real(kind=oilmix_real), intent(in) :: x(:, :)
    real(kind=oilmix_real), intent(inout) :: y(:, :)

    y(:, 1) = oilmix_slick_droplet_diameter(x(:, 1), x(:, 2), x(:, 3), &
                                            oil(x(:, 4), x(:, 5), x(:, 6)))
  end subroutine slick_droplet_diameter

  subroutine friction_velocity(x, y)
    real(kind=oilmix_real), intent(in) :: x(:, :)
    real(kind=oilmix_real), intent(inout) :: y(:, :)

    y(:, 1) = oilmix_friction_velocity(x(:, 1), x(:, 2), x(:, 3))
  end subroutine friction_velocity

  subroutine wind_from_friction_velocity(x, y)
    real(kind=oilmix_real), intent(in) :: x(:, :)
    real(kind=oilmix_real), intent(inout) :: y(:, :)

    y(:, 1) = oilmix_wind_from_friction_velocity(x(:, 1), x(:, 2))
  end subroutine wind_from_friction_velocity

  subroutine whitecap_cover(x, y)
    real(kind=oilmix_real), intent(in) :: x(:, :)
    real(kind=oilmix_real), intent(inout) :: y(:, :)

    y(:, 1) = oilmix_whitecap_cover(x(:, 1))
  end subroutine whitecap_cover

  subroutine stokes_from_wave(x, y)
    real(kind=oilmix_real), intent(in) :: x(:, :)
    real(kind=oilmix_real), intent(inout) :: y(:, :)

    call oilmix_stokes_from_wave(x(:, 1), x(:, 2), x(:, 3), y(:, 1), y(:, 2))
  end subroutine stokes_from_wave

  subroutine stokes_from_sea_state(x, y)
    real(kind=oilmix_real), intent(in) :: x(:, :)
    real(kind=oilmix_real), intent(inout) :: y(:, :)

    call oilmix_stokes_from_sea_state(x(:, 1), x(:, 2), y(:, 1), y(:, 2))
  end subroutine stokes_from_sea_state

  subroutine stokes_from_wind(x, y)
    real(kind=oilmix_real), intent(in) :: x(:, :)
    real(kind=oilmix_real), intent(inout) :: y(:, :)

    call oilmix_stokes_from_wind(x(:, 1), y(:, 1), y(:, 2))
  end subroutine stokes_from_wind

  subroutine bottom_drag_coefficient(x, y)
    real(kind=oilmix_real), intent(in) :: x(:, :)
    real(kind=oilmix_real), intent(inout) :: y(:, :)

    y(:, 1) = oilmix_bottom_drag_coefficient(x(:, 1), x(:, 2))
  end subroutine bottom_drag_coefficient

  elemental function oil(density, viscosity, tension)
    real(kind=oilmix_real), intent(in) :: density, viscosity, tension
    type(oilmix_oil) :: oil

    oil = oilmix_oil(density, viscosity, tension)
  end function oil

  elemental function water(density, viscosity)
    real(kind=oilmix_real), intent(in) :: density, viscosity
    type(oilmix_water) :: water

    water = oilmix_water(density, viscosity)
  end function water
end module oilmix_formulas
