!> What the processes know of one column during one step. All its layers hold water.
module oilmix_water_column
  use oilmix_coefficients, only: k_profile
  use oilmix_column_forcing, only: oilmix_forcing
  use oilmix_constants, only: wp
  implicit none
  private

  !> A pointer is null where the host gave nothing. Arrays may be longer than the column.
  type, public :: water_column
    integer :: layers = 0
    type(oilmix_forcing) :: forcing = oilmix_forcing()
    real(wp) :: wind_speed = 0.0_wp  !< At 10 m: the forcing's, or else from u* [m s-1]
    type(k_profile) :: profile = k_profile()
    real(wp), pointer, contiguous :: thickness(:) => null()    !< [m]
    real(wp), pointer, contiguous :: diffusivity(:) => null()  !< Of oil, at interfaces [m2 s-1]
    real(wp), pointer, contiguous :: dissipation(:) => null()  !< [m2 s-3]
    real(wp), pointer, contiguous :: class_diffusivity(:, :) => null()  !< (class, interface)
  end type water_column
end module oilmix_water_column
