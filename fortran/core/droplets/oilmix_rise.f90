!> Terminal speed of a droplet, and the viscosity of the water that it rises through.
module oilmix_rise
  use oilmix_configuration, only: oil_properties, water_properties
  use oilmix_constants, only: wp, gravity
  implicit none
  private

  public :: drag_reduction, stokes_rise_speed, rise_speed, seawater_viscosity

  ! In these two fluids a droplet's Reynolds number by Stokes' law is d**3.
  type(oil_properties), parameter :: unit_oil = oil_properties(density=0.0_wp)
  type(water_properties), parameter :: unit_water = water_properties(1.0_wp, sqrt(gravity/18.0_wp))

contains

  !> Stokes' law (Yang et al. 2015, eq. 11); positive up [m s-1].
  elemental function stokes_rise_speed(diameter, oil, water) result(speed)
    real(wp), intent(in) :: diameter  !< [m]
    type(oil_properties), intent(in) :: oil
    type(water_properties), intent(in) :: water
    real(wp) :: speed

    speed = (water%density - oil%density)*gravity*diameter**2/(18.0_wp*water%viscosity)
  end function stokes_rise_speed

  !> With the drag of Schiller and Naumann (Liu et al., eq. 10); positive up [m s-1].
  elemental function rise_speed(diameter, oil, water) result(speed)
    real(wp), intent(in) :: diameter  !< [m]
    type(oil_properties), intent(in) :: oil
    type(water_properties), intent(in) :: water
    real(wp) :: speed

    real(wp) :: stokes_reynolds, reynolds, correction
    integer :: iteration

    speed = stokes_rise_speed(diameter, oil, water)
    stokes_reynolds = abs(speed)*diameter*water%density/water%viscosity
    if (stokes_reynolds < 1.0e-30_wp) return
    ! Re (1 + 0.15 Re**0.687) = Re_Stokes is convex, so Newton's method converges from above.
    reynolds = min(stokes_reynolds, (stokes_reynolds/0.15_wp)**(1.0_wp/1.687_wp))
    do iteration = 1, 7
      correction = 0.15_wp*reynolds**0.687_wp
      reynolds = reynolds - (reynolds*(1.0_wp + correction) - stokes_reynolds) &
                 /(1.0_wp + 1.687_wp*correction)
    end do
    ! Past Re = 1000 the drag coefficient is 0.44; the speed stays continuous through the switch.
    if (reynolds > 1000.0_wp) reynolds = max(sqrt(24.0_wp*stokes_reynolds/0.44_wp), 1000.0_wp)
    speed = speed*reynolds/stokes_reynolds
  end function rise_speed

  !> Dynamic viscosity at the surface (Sharqawy, Lienhard and Zubair 2010, eqs 22-23) [Pa s].
  elemental function seawater_viscosity(temperature, salinity) result(viscosity)
    real(wp), intent(in) :: temperature  !< Held to -5 to 100 [deg C]
    real(wp), intent(in) :: salinity     !< Practical; held to 0 to 150
    real(wp) :: viscosity

    real(wp) :: t, s

    t = min(max(temperature, -5.0_wp), 100.0_wp)
    s = 1.00472e-3_wp*min(max(salinity, 0.0_wp), 150.0_wp)  ! [kg kg-1]
    viscosity = (4.2844e-5_wp + 1.0_wp/(0.157_wp*(t + 64.993_wp)**2 - 91.296_wp)) &
                *(1.0_wp + s*(1.541_wp + t*(1.998e-2_wp - 9.52e-5_wp*t)) &
                  + s**2*(7.974_wp - t*(7.561e-2_wp - 4.724e-4_wp*t)))
  end function seawater_viscosity

  !> The rise speed over Stokes' [1].
  elemental real(wp) function drag_reduction(root)
    real(wp), intent(in) :: root  !< The cube root of the Reynolds number by Stokes' law [1]

    drag_reduction = rise_speed(root, unit_oil, unit_water) &
                     /stokes_rise_speed(root, unit_oil, unit_water)
  end function drag_reduction
end module oilmix_rise
