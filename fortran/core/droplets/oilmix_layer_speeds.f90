!> Rise speeds layer by layer, from each layer's own water and the oil that is in it.
module oilmix_layer_speeds
  use oilmix_ballast_speeds, only: ballast_speed_tables, find_ballast_speeds
  use oilmix_configuration, only: oilmix_settings
  use oilmix_constants, only: wp, gravity, usual_bins
  use oilmix_rise, only: drag_reduction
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
    !> (bin, node) d**2 times the speed over Stokes' [m2]. Each bin's table is shifted by its own
    !> ln(d**3) in whole nodes, so that all the bins of a layer are looked up as one vector.
    real(wp), allocatable :: areas(:, :)
    real(wp), allocatable :: parts(:)  !< (bin) the rest of that shift, 0 to 1 node [1]
    real(wp) :: first_node = 0.0_wp    !< ln(Reynolds number over d**3) at node 0, in nodes [1]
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

    real(wp) :: reduction(0:nodes), places(size(diameters)), diameter
    integer :: node

    tables%speeds = speeds
    tables%water = layer_water(settings%water%density, settings%water%viscosity, &
                               settings%weathering%temperature)
    tables%follows_water = table_length(settings%droplets%rise_speeds) == 0
    reduction = 1.0_wp
    do node = 0, merge(-1, nodes, settings%droplets%drag == "stokes")
      diameter = exp((least_log + node/nodes_per_log)/3.0_wp)
      reduction(node) = drag_reduction(diameter)
    end do
    places = (3.0_wp*log(diameters) - least_log)*nodes_per_log
    tables%first_node = -maxval(places)
    places = places + tables%first_node
    tables%parts = places - floor(places)
    allocate (tables%areas(size(diameters), 0:nodes + 2 - floor(minval(places))))
    do node = 0, ubound(tables%areas, 2)
      tables%areas(:, node) = diameters**2*reduction(min(max(node + floor(places), 0), nodes))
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
    real(wp) :: conditions(4), above(4)
    integer :: k, i

    if (size(tables%areas, 1) == usual_bins) then
      call look_up(usual_bins, size(tables%speeds), tables%areas, tables%parts, work%speeds, &
                   work%inverse)
    else
      call look_up(size(tables%areas, 1), size(tables%speeds), tables%areas, tables%parts, &
                   work%speeds, work%inverse)
    end if
    if (tables%ballast%count == 0) return
    i = size(tables%speeds) - tables%ballast%count + 1
    above = 0.0_wp
    do k = first, last
      water = water_in(column, k, tables%water)
      conditions = [water%density, water%viscosity, oil_density(k), oil_share(k)]
      if (sum(abs(conditions - above)) <= 0.0_wp) then  ! As it often is under the oil
        work%speeds(i:, k) = work%speeds(i:, k - 1)
        work%inverse(i:, k) = work%inverse(i:, k - 1)
        cycle
      end if
      above = conditions
      call find_ballast_speeds(tables%ballast, water, oil_density(k), oil_share(k), work%excess, &
                               work%speeds(i:, k))
      work%inverse(i:, k) = inverse_of(work%speeds(i:, k))
    end do

  contains

    pure subroutine look_up(bins, classes, areas, parts, speeds, inverse)
      integer, value :: bins, classes
      real(wp), intent(in) :: areas(bins, 0:ubound(tables%areas, 2)), parts(bins)
      real(wp), intent(inout) :: speeds(classes, last), inverse(classes, last)

      type(layer_water) :: own
      real(wp) :: stokes, place, part
      integer :: layer, node, bin

      do layer = first, last
        own = water_in(column, layer, tables%water)
        stokes = (own%density - oil_density(layer))*gravity/(18.0_wp*own%viscosity)
        if (abs(stokes) < 1.0e-12_wp) stokes = 0.0_wp
        place = nodes_per_log*log(abs(stokes)*own%density/own%viscosity + 1.0e-30_wp)
        place = min(max(place - tables%first_node, 0.0_wp), ubound(tables%areas, 2) - 2.0_wp)
        node = int(place)
        do bin = 1, bins
          part = (place - node) + parts(bin)  ! Up to two nodes on
          speeds(bin, layer) = stokes*(areas(bin, node) &
                               + min(part, 1.0_wp)*(areas(bin, node + 1) - areas(bin, node)) &
                               + max(part - 1.0_wp, 0.0_wp) &
                               *(areas(bin, node + 2) - areas(bin, node + 1)))
        end do
      end do
      do layer = first, last
        inverse(:bins, layer) = inverse_of(speeds(:bins, layer))
      end do
    end subroutine look_up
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
