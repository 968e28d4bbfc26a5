!> One process's part of a host's C-grid, and the three ways in which it talks to the others.
module oilmix_tiles
  use oilmix_checks, only: require, require_size, within
  use oilmix_constants, only: wp, pi
  implicit none
  private

  public :: oilmix_exchange, oilmix_reduction, check_tile, distances

  abstract interface
    !> Fills the halos, two cells wide. Cells beyond an edge that does not wrap are left, or zeroed.
    subroutine oilmix_exchange(fields, is_vector)
      import :: wp
      implicit none
      real(wp), contiguous, intent(inout) :: fields(:, :, :)  !< Shaped as the tile's arrays
      logical, intent(in) :: is_vector  !< Components, whose sign a tripolar fold changes
    end subroutine oilmix_exchange

    !> Combines each element over all processes, and gives all of them the result.
    subroutine oilmix_reduction(values)
      import :: wp
      implicit none
      real(wp), contiguous, intent(inout) :: values(:)
    end subroutine oilmix_reduction
  end interface

  !> Every array has the host's own bounds, halos included. A procedure that is left null is not
  !> called, which suits one process on a grid that does not wrap.
  type, public :: oilmix_tile
    integer :: first(2) = 1, last(2) = 0  !< The tile's own cells
    integer :: offset(2) = 0              !< Added to an index, gives that in the whole grid, from 1
    integer :: whole(2) = 0               !< Cells of the whole grid
    logical :: spherical = .true.         !< x and y are degrees east and north, or else metres
    logical :: leads = .true.             !< The one process that writes files
    real(wp), allocatable :: x(:, :), y(:, :)    !< Of the centres
    real(wp), allocatable :: dx(:, :), dy(:, :)  !< Widths along i and j, also in the halo [m]
    logical, allocatable :: sea(:, :)
    logical, allocatable :: open_u(:, :)  !< Water can cross between i - 1 and i
    logical, allocatable :: open_v(:, :)  !< Likewise between j - 1 and j
    procedure(oilmix_exchange), pointer, nopass :: exchange => null()
    procedure(oilmix_reduction), pointer, nopass :: total => null(), least => null()
  end type oilmix_tile

contains

  pure subroutine check_tile(tile, fault)
    type(oilmix_tile), intent(in) :: tile
    character(len=*), intent(inout) :: fault

    call require(fault, allocated(tile%x) .and. allocated(tile%y) .and. allocated(tile%dx) .and. &
                 allocated(tile%dy) .and. allocated(tile%sea) .and. allocated(tile%open_u) .and. &
                 allocated(tile%open_v), "the tile needs x, y, dx, dy, sea, open_u and open_v")
    if (fault /= "") return
    call require_size(fault, "the tile's y", shape(tile%y), shape(tile%x))
    call require_size(fault, "the tile's dx", shape(tile%dx), shape(tile%x))
    call require_size(fault, "the tile's dy", shape(tile%dy), shape(tile%x))
    call require_size(fault, "the tile's sea", shape(tile%sea), shape(tile%x))
    call require_size(fault, "the tile's open_u", shape(tile%open_u), shape(tile%x))
    call require_size(fault, "the tile's open_v", shape(tile%open_v), shape(tile%x))
    call require(fault, all([lbound(tile%y), lbound(tile%dx), lbound(tile%dy), lbound(tile%sea), &
                             lbound(tile%open_u), lbound(tile%open_v)] &
                            == [spread(lbound(tile%x), 2, 6)]), &
                 "the tile's arrays must all have the same lower bounds")
    call require(fault, all(lbound(tile%x) < tile%first .and. tile%last < ubound(tile%x)), &
                 "the tile's arrays need a halo around first to last")
    call require(fault, all(tile%first + tile%offset >= 1 .and. &
                            tile%last + tile%offset <= tile%whole), &
                 "the tile's first and last, with its offset, must lie in 1 to whole")
    if (fault /= "") return
    associate (i => tile%first(1), m => tile%last(1), j => tile%first(2), n => tile%last(2))
      call require(fault, all(.not. tile%sea(i:m, j:n) .or. &
                              (within(tile%dx(i:m, j:n), 1.0e-3_wp, 1.0e7_wp) .and. &
                               within(tile%dy(i:m, j:n), 1.0e-3_wp, 1.0e7_wp))), &
                   "the tile's dx and dy must be 1 mm to 10000 km at sea")
    end associate
  end subroutine check_tile

  !> From a place to each of the tile's own cells; huge on land and in the halo [m].
  pure function distances(tile, x, y) result(distance)
    type(oilmix_tile), intent(in) :: tile
    real(wp), intent(in) :: x, y
    real(wp), allocatable :: distance(:, :)

    real(wp), parameter :: earth_radius = 6.371e6_wp, degree = pi/180.0_wp
    real(wp) :: haversine
    integer :: i, j

    allocate (distance, mold=tile%x)
    distance = huge(x)
    do j = tile%first(2), tile%last(2)
      do i = tile%first(1), tile%last(1)
        if (.not. tile%sea(i, j)) cycle
        if (tile%spherical) then
          haversine = sin(0.5_wp*degree*(tile%y(i, j) - y))**2 + cos(degree*y) &
                      *cos(degree*tile%y(i, j))*sin(0.5_wp*degree*(tile%x(i, j) - x))**2
          distance(i, j) = 2.0_wp*earth_radius*asin(sqrt(min(max(haversine, 0.0_wp), 1.0_wp)))
        else
          distance(i, j) = hypot(tile%x(i, j) - x, tile%y(i, j) - y)
        end if
      end do
    end do
  end function distances
end module oilmix_tiles
