!> Shortwave penetration in two bands (Paulson and Simpson 1977).
module oilmix_sunlight
  use oilmix_constants, only: wp
  implicit none
  private

  public :: transmitted_light

  character(len=3), parameter, public :: water_types(5) = ["I  ", "IA ", "IB ", "II ", "III"]

  real(wp), parameter :: red_share(5) = [0.58_wp, 0.62_wp, 0.67_wp, 0.77_wp, 0.78_wp]  !< [1]
  real(wp), parameter :: red_depth(5) = [0.35_wp, 0.6_wp, 1.0_wp, 1.5_wp, 1.4_wp]      !< [m]
  real(wp), parameter :: blue_depth(5) = [23.0_wp, 20.0_wp, 17.0_wp, 14.0_wp, 7.9_wp]  !< [m]

contains

  !> Share of the surface shortwave flux that reaches a depth [1].
  elemental function transmitted_light(water_type, depth) result(share)
    integer, intent(in) :: water_type  !< Index into water_types
    real(wp), intent(in) :: depth      !< [m]
    real(wp) :: share

    share = (1.0_wp - red_share(water_type))*exp(-min(depth/blue_depth(water_type), 200.0_wp))
    if (depth < 40.0_wp*red_depth(water_type)) then
      share = share + red_share(water_type)*exp(-depth/red_depth(water_type))
    end if
  end function transmitted_light
end module oilmix_sunlight
