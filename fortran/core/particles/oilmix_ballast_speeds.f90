!> How fast ballasted droplets rise or sink in one layer's water, with that layer's oil.
!>
!> Water in an emulsion is neutral, so the load that sinks a kilogram of oil falls only as the oil
!> itself grows denser.
module oilmix_ballast_speeds
  use, intrinsic :: iso_fortran_env, only: int64
  use oilmix_ballast_classes, only: ballast_classes
  use oilmix_configuration, only: aggregate_settings
  use oilmix_constants, only: wp, gravity
  use oilmix_rise, only: drag_reduction
  use oilmix_water_column, only: layer_water
  implicit none
  private

  public :: tabulate_ballast_speeds, find_ballast_speeds

  ! The drag law is tabulated, to 2e-4, against the Reynolds number by Stokes' law. The nodes are
  ! even in that number's bits, 16 to a doubling, so that finding one takes no logarithm.
  integer, parameter :: nodes = 48*16, spare_bits = 48
  real(wp), parameter :: least = 2.0_wp**(-20), greatest = 2.0_wp**27
  integer(int64), parameter :: least_bits = transfer(least, 0_int64)

  type, public :: ballast_speed_tables
    integer :: count = 0
    real(wp) :: mineral_volume = 0.0_wp          !< [m3 kg-1]
    real(wp), allocatable :: excess(:)           !< Fresh, in the settings' water [kg m-3]
    real(wp), allocatable :: loads(:), droplet_shares(:), diameters(:)  !< As the classes have them
    real(wp), allocatable :: reduction(:)        !< (0:nodes) speed over Stokes' [1]
  end type ballast_speed_tables

contains

  pure subroutine tabulate_ballast_speeds(settings, classes, tables)
    type(aggregate_settings), intent(in) :: settings
    type(ballast_classes), intent(in) :: classes
    type(ballast_speed_tables), intent(out) :: tables

    real(wp) :: diameter
    integer :: node

    tables%count = classes%count
    if (tables%count == 0) return
    tables%mineral_volume = 1.0_wp/settings%primary_density
    tables%excess = classes%excess
    tables%loads = classes%loads
    tables%droplet_shares = classes%droplet_shares
    tables%diameters = classes%diameters
    allocate (tables%reduction(0:nodes))
    do node = 0, nodes
      diameter = transfer(least_bits + ishft(int(node, int64), spare_bits), least)**(1.0_wp/3.0_wp)
      tables%reduction(node) = drag_reduction(diameter)
    end do
  end subroutine tabulate_ballast_speeds

  pure subroutine find_ballast_speeds(tables, water, density, oil_share, excess, speeds)
    type(ballast_speed_tables), intent(in) :: tables
    type(layer_water), intent(in) :: water
    real(wp), intent(in) :: density    !< Of a droplet, with its water [kg m-3]
    real(wp), intent(in) :: oil_share  !< Of its mass [1]
    real(wp), intent(out) :: excess(tables%count)  !< Density over the water's [kg m-3]
    real(wp), intent(out) :: speeds(tables%count)  !< Positive up [m s-1]

    real(wp) :: per_load, mobility, inverse_viscosity, reynolds, part
    integer(int64) :: bits
    integer :: i, node

    per_load = oil_share*density*(1.0_wp - water%density*tables%mineral_volume)
    mobility = -gravity/(18.0_wp*water%viscosity)
    inverse_viscosity = water%density/water%viscosity
    excess = tables%droplet_shares*((density - water%density) + per_load*tables%loads)
    speeds = mobility*excess*tables%diameters**2
    do i = 1, tables%count
      reynolds = min(max(abs(speeds(i))*tables%diameters(i)*inverse_viscosity, least), greatest)
      bits = transfer(reynolds, bits) - least_bits
      node = int(ishft(bits, -spare_bits))
      part = real(int(ibits(bits, spare_bits - 24, 24)), wp)*2.0_wp**(-24)
      speeds(i) = speeds(i)*(tables%reduction(node) &
                             + part*(tables%reduction(node + 1) - tables%reduction(node)))
    end do
  end subroutine find_ballast_speeds
end module oilmix_ballast_speeds
