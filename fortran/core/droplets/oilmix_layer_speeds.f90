!> Rise speeds layer by layer, from each layer's own water and the oil that is in it.
module oilmix_layer_speeds
  use oilmix_ballast_speeds, only: ballast_speed_tables, find_ballast_speeds
  use oilmix_configuration, only: oil_properties, oilmix_settings, water_properties
  use oilmix_constants, only: wp, gravity
  use oilmix_rise, only: rise_speed, stokes_rise_speed
  use oilmix_size_classes, only: table_length
  use oilmix_water_column, only: water_column, layer_water, water_in
  implicit none
  private

  public :: tabulate_speeds, allocate_speed_work, find_speeds, all_rise

  real(wp), parameter, public :: neutral_speed = 1.0e-30_wp  !< Slower than this is 0 [m s-1]

  ! The drag law is tabulated against ln(Reynolds number by Stokes' law), to 1e-4.
  real(wp), parameter :: least_log = -16.0_wp, nodes_per_log = 16.0_wp
  integer, parameter :: nodes = 44*16

  type, public :: speed_tables
    logical :: follows_water = .false.  !< False where the settings give the speeds
    type(layer_water) :: water = layer_water()       !< Where the host passes none
    real(wp), allocatable :: speeds(:)               !< (class) in that water [m s-1]
    real(wp), allocatable :: squares(:), places(:)   !< (bin) d**2 [m2]; ln(d**3) in nodes
    real(wp), allocatable :: reduction(:)            !< (0:nodes) speed over Stokes' [1]
    type(ballast_speed_tables) :: ballast
  end type speed_tables

  !> Where all layers share their speeds, the arrays hold one profile.
  type, public :: speed_work
    logical :: layered = .false.
    real(wp), allocatable :: speeds(:, :)   !< (class, layer) positive up [m s-1]
    real(wp), allocatable :: inverse(:, :)  !< 0 for a neutral class [s m-1]
    !> (aggregate) of the ballast model: density over the water's in the last layer [kg m-3]
    real(wp), allocatable :: excess(:)
  end type speed_work

contains

  pure subroutine tabulate_speeds(settings, diameters, speeds, tables)
    type(oilmix_settings), intent(in) :: settings
    real(wp), intent(in) :: diameters(:)  !< (bin) [m]
    real(wp), intent(in) :: speeds(:)     !< (class) [m s-1]
    type(speed_tables), intent(out) :: tables

    ! In these two fluids a droplet's Reynolds number by Stokes' law is d**3.
    type(oil_properties), parameter :: oil = oil_properties(density=0.0_wp)
    type(water_properties), parameter :: water = water_properties(1.0_wp, sqrt(gravity/18.0_wp))
    real(wp) :: diameter
    integer :: node

    tables%speeds = speeds
    tables%water = layer_water(settings%water%density, settings%water%viscosity, &
                               settings%weathering%temperature)
    tables%follows_water = table_length(settings%droplets%rise_speeds) == 0
    tables%squares = diameters**2
    tables%places = (3.0_wp*log(diameters) - least_log)*nodes_per_log
    allocate (tables%reduction(0:nodes), source=1.0_wp)
    if (settings%droplets%drag == "stokes") return
    do node = 0, nodes
      diameter = exp((least_log + node/nodes_per_log)/3.0_wp)
      tables%reduction(node) = rise_speed(diameter, oil, water) &
                               /stokes_rise_speed(diameter, oil, water)
    end do
  end subroutine tabulate_speeds

  pure subroutine allocate_speed_work(tables, layers, layered, work)
    type(speed_tables), intent(in) :: tables
    integer, intent(in) :: layers
    logical, intent(in) :: layered  !< The oil weathers, or the host passes its water
    type(speed_work), intent(out) :: work

    integer :: k

    work%layered = layered .and. tables%follows_water
    allocate (work%speeds(size(tables%speeds), merge(layers, 1, work%layered)))
    allocate (work%inverse, mold=work%speeds)
    allocate (work%excess(tables%ballast%count))
    if (tables%ballast%count > 0) work%excess(:) = tables%ballast%excess
    do k = 1, size(work%speeds, 2)
      work%speeds(:, k) = tables%speeds
      work%inverse(:, k) = inverse_of(tables%speeds)
    end do
  end subroutine allocate_speed_work

  !> The speeds of the droplets, and of the ballast model's aggregates, in layers `first` to `last`.
  pure subroutine find_speeds(tables, column, first, last, oil_density, oil_share, work)
    type(speed_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    integer, intent(in) :: first, last
    real(wp), intent(in) :: oil_density(last)  !< (layer) with its water [kg m-3]
    real(wp), intent(in) :: oil_share(last)    !< (layer) of an emulsion's mass [1]
    type(speed_work), intent(inout) :: work

    type(layer_water) :: water
    real(wp) :: stokes, offset, place
    integer :: k, i, node

    do k = first, last
      water = water_in(column, k, tables%water)
      stokes = (water%density - oil_density(k))*gravity/(18.0_wp*water%viscosity)
      if (abs(stokes) < 1.0e-12_wp) stokes = 0.0_wp
      offset = nodes_per_log*log(abs(stokes)*water%density/water%viscosity + 1.0e-30_wp)
      do i = 1, size(tables%squares)
        place = min(max(tables%places(i) + offset, 0.0_wp), nodes - 1.0e-6_wp)
        node = int(place)
        work%speeds(i, k) = stokes*tables%squares(i)*(tables%reduction(node) + (place - node) &
                            *(tables%reduction(node + 1) - tables%reduction(node)))
      end do
      work%inverse(:size(tables%squares), k) = inverse_of(work%speeds(:size(tables%squares), k))
      if (tables%ballast%count == 0) cycle
      i = size(tables%speeds) - tables%ballast%count + 1
      call find_ballast_speeds(tables%ballast, water, oil_density(k), oil_share(k), work%excess, &
                               work%speeds(i:, k))
      work%inverse(i:, k) = inverse_of(work%speeds(i:, k))
    end do
  end subroutine find_speeds

  pure logical function all_rise(work, layers)
    type(speed_work), intent(in) :: work
    integer, intent(in) :: layers

    if (work%layered) then  ! All the droplets of a layer go the same way
      all_rise = all(work%speeds(1, :layers) >= 0.0_wp)
    else
      all_rise = all(work%speeds >= 0.0_wp)
    end if
  end function all_rise

  elemental real(wp) function inverse_of(speed)
    real(wp), intent(in) :: speed

    ! 0 for a neutral class, else 1; a branch would not vectorise.
    inverse_of = 0.5_wp + sign(0.5_wp, abs(speed) - neutral_speed)
    inverse_of = inverse_of/(speed + (1.0_wp - inverse_of))
  end function inverse_of
end module oilmix_layer_speeds
