!> Turbulence for collisions in a column whose host gives no dissipation, and the bed's drag.
module oilmix_dissipation
  use oilmix_constants, only: wp, von_karman
  use oilmix_k_profile, only: k_profile
  implicit none
  private

  public :: column_dissipation, bottom_drag_coefficient

  real(wp), parameter :: background = 1.0e-9_wp     !< Typical of the thermocline [m2 s-3]
  real(wp), parameter :: convective_share = 0.5_wp  !< Mean of a flux that falls linearly to 0

contains

  !> The law of the wall at both boundaries, plus convection [m2 s-3]. Each wall's distance is
  !> the one that gives the layer's mean shear rate, to which collisions are proportional.
  pure subroutine column_dissipation(profile, layers, thickness, dissipation)
    type(k_profile), intent(in) :: profile
    integer, intent(in) :: layers
    real(wp), intent(in) :: thickness(layers)  !< [m]
    real(wp), intent(out) :: dissipation(layers)

    real(wp) :: top, inside, height
    integer :: k

    top = 0.0_wp
    do k = 1, layers
      dissipation(k) = background
      if (top < profile%turbulent_depth) then
        inside = min(profile%turbulent_depth - top, thickness(k))
        dissipation(k) = dissipation(k) + (inside/thickness(k))**2 &
                         *(wall(profile%u_star, top + profile%surface_roughness, inside) &
                           + convective_share*max(-profile%buoyancy_flux, 0.0_wp))
      end if
      top = top + thickness(k)
      height = max(profile%water_depth - top, 0.0_wp)
      if (height < profile%bed_height) then
        inside = min(profile%bed_height - height, thickness(k))
        dissipation(k) = dissipation(k) + (inside/thickness(k))**2 &
                         *wall(profile%bed_u_star, height + profile%bed_roughness, inside)
      end if
    end do
  end subroutine column_dissipation

  pure function wall(u_star, distance, span) result(dissipation)
    real(wp), intent(in) :: u_star, distance, span
    real(wp) :: dissipation

    dissipation = 4.0_wp*u_star**3/(von_karman*(sqrt(distance) + sqrt(distance + span))**2)
  end function wall

  !> Stress / (density * speed**2) for the mean speed of the lowest layer, by the log law [1].
  elemental function bottom_drag_coefficient(thickness, roughness_length) result(coefficient)
    real(wp), intent(in) :: thickness         !< Of the lowest layer [m]
    real(wp), intent(in) :: roughness_length  !< [m]
    real(wp) :: coefficient

    coefficient = (von_karman/max(log(1.0_wp + 0.5_wp*thickness/roughness_length), 1.0_wp))**2
  end function bottom_drag_coefficient
end module oilmix_dissipation
