!> What the processes know of one column during one step. All its layers hold water.
module oilmix_water_column
  use oilmix_k_profile, only: k_profile
  use oilmix_column_forcing, only: oilmix_forcing
  use oilmix_constants, only: wp
  implicit none
  private

  public :: water_in

  type, public :: layer_water
    real(wp) :: density = 0.0_wp, viscosity = 0.0_wp  !< [kg m-3], dynamic [Pa s]
    real(wp) :: temperature = 0.0_wp                  !< [deg C]
  end type layer_water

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
    real(wp), pointer, contiguous, dimension(:) :: density => null(), viscosity => null(), &
      temperature => null()  !< Of the water in each layer
  end type water_column

contains

  pure function water_in(column, layer, otherwise) result(water)
    type(water_column), intent(in) :: column
    integer, intent(in) :: layer
    type(layer_water), intent(in) :: otherwise  !< For what the host did not pass
    type(layer_water) :: water

    water = otherwise
    if (associated(column%density)) water%density = column%density(layer)
    if (associated(column%viscosity)) water%viscosity = column%viscosity(layer)
    if (associated(column%temperature)) water%temperature = column%temperature(layer)
  end function water_in
end module oilmix_water_column
