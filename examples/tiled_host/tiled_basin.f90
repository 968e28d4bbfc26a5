!> The host's own ocean: a bowl with an island, and a steady current along its depth contours.
!> Each rank holds a band of rows. Everything is a function of the global indices, so the results
!> do not depend on the bands.
module tiled_basin
  use oilmix, only: wp => oilmix_real
  use tiled_ranks, only: ranks_exchange
  implicit none
  private

  public :: new_tile, advect

  real(wp), parameter, public :: layer_thickness(*) = [1, 2, 3, 4, 5, 7, 8, 10]  !< [m]
  integer, parameter, public :: layers = size(layer_thickness)
  real(wp), parameter, public :: spacing = 1000.0_wp  !< Of the grid [m]

  type, public :: tile
    integer :: nx = 0, ny = 0       !< Of the whole grid
    integer :: first = 0, last = 0  !< This rank's rows
    integer, allocatable :: wet_layers(:, :)  !< (i, j); 0 is land
    real(wp), allocatable :: stream(:, :, :)  !< (layer, i, j) at north-east corners [m2 s-1]
  end type tile

contains

  function new_tile(nx, ny, rank, ranks) result(grid)
    integer, intent(in) :: nx, ny, rank, ranks
    type(tile) :: grid

    real(wp), parameter :: swirl = 10.0_wp  ! Stream function for each metre of depth [m s-1]
    real(wp) :: bottoms(layers)
    integer :: i, j, k

    grid%nx = nx
    grid%ny = ny
    grid%first = rank*ny/ranks + 1
    grid%last = (rank + 1)*ny/ranks
    bottoms = [(sum(layer_thickness(:k)), k=1, layers)]
    allocate (grid%wet_layers(nx, grid%first:grid%last))
    allocate (grid%stream(layers, 0:nx, grid%first - 1:grid%last))
    do j = grid%first, grid%last
      grid%wet_layers(:, j) = [(count(bottoms <= depth(i, j)), i=1, nx)]
    end do
    ! It is 0 at every corner of a dry cell, so no water crosses a coast or a step in the bed.
    do j = grid%first - 1, grid%last
      do i = 0, nx
        grid%stream(:, i, j) = swirl*max(minval(depth([i, i + 1, i, i + 1], [j, j, j + 1, j + 1])) &
                                         - bottoms, 0.0_wp)
      end do
    end do

  contains

    !> Of the water; negative on land, which includes the outermost cells [m].
    elemental real(wp) function depth(column, row)
      integer, intent(in) :: column, row

      real(wp) :: x, y

      x = real(2*column - nx - 1, wp)/(nx - 1)
      y = real(2*row - ny - 1, wp)/(ny - 1)
      depth = min(45.0_wp*(1.0_wp - x**2 - y**2), 600.0_wp*((x - 0.4_wp)**2 + y**2) - 10.0_wp)
    end function depth
  end function new_tile

  !> One upwind step of every class. The first and last rows of `field` are halos.
  subroutine advect(grid, time_step, field)
    type(tile), intent(in) :: grid
    real(wp), intent(in) :: time_step                                  !< [s]
    real(wp), contiguous, intent(inout) :: field(:, :, :, grid%first - 1:)  !< (class, layer, i, j)

    real(wp), allocatable :: old(:, :, :, :)
    real(wp) :: inflow(4)  ! From the west, east, south and north, in cell volumes
    integer :: i, j, k

    call ranks_exchange(field, size(field(:, :, :, grid%first)), grid%last - grid%first + 1)
    allocate (old, source=field)
    !$omp parallel do private(i, k, inflow)
    do j = grid%first, grid%last
      do i = 2, grid%nx - 1
        do k = 1, grid%wet_layers(i, j)
          inflow = [grid%stream(k, i - 1, j - 1) - grid%stream(k, i - 1, j), &
                    grid%stream(k, i, j) - grid%stream(k, i, j - 1), &
                    grid%stream(k, i, j - 1) - grid%stream(k, i - 1, j - 1), &
                    grid%stream(k, i - 1, j) - grid%stream(k, i, j)]
          inflow = max(inflow, 0.0_wp)*time_step/spacing**2
          field(:, k, i, j) = (1.0_wp - sum(inflow))*old(:, k, i, j) &
                              + inflow(1)*old(:, k, i - 1, j) + inflow(2)*old(:, k, i + 1, j) &
                              + inflow(3)*old(:, k, i, j - 1) + inflow(4)*old(:, k, i, j + 1)
        end do
      end do
    end do
  end subroutine advect
end module tiled_basin
