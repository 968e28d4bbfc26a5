!> Moves amounts per area across a C-grid: conservative, never negative, and sharp.
!>
!> The oil sets the share of a cell that crosses each face, by van Leer's (1977) limited slope.
!> Every field moves by that same share, so the film's thickness and weathering stay within the
!> values that they had. A face's share does not depend on the tile that works it out.
module oilmix_advection
  use oilmix_checks, only: require, require_range, require_size, status_bad_argument, status_ok, &
                           within
  use oilmix_constants, only: wp
  use oilmix_tiles, only: oilmix_tile
  implicit none
  private

  public :: oilmix_advect

  !> Less than this is left where it is: not moved, and not stepped [kg m-2] or [kg m-3].
  real(wp), parameter, public :: negligible = 1.0e-12_wp

  real(wp), parameter :: most_outflow = 0.5_wp  !< Of a cell in a substep; a slope can double it [1]
  real(wp), parameter :: fastest = 100.0_wp     !< A face with more, or with NaN, is shut [m s-1]
  integer, parameter :: most_substeps = 1000

contains

  !> All processes call it together. Oil that crosses an open edge of the grid is gone.
  subroutine oilmix_advect(tile, time_step, u, v, is_oil, fields, status, message)
    type(oilmix_tile), intent(in) :: tile
    real(wp), intent(in) :: time_step         !< [s]
    real(wp), intent(in) :: u(:, :), v(:, :)  !< On the faces of open_u and open_v [m s-1]
    logical, intent(in) :: is_oil(:)          !< (field) those whose sum sets the slopes
    real(wp), contiguous, intent(inout) :: fields(:, :, :)  !< (i, j, field) 0 on land [kg m-2]
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    real(wp), allocatable :: swept(:, :, :)
    real(wp) :: room(1)
    integer :: substeps, substep

    message = ""
    status = status_bad_argument
    call require_range(message, "time_step", time_step, 0.0_wp, 1.0e12_wp, "s")
    call require_size(message, "u", shape(u), shape(tile%x))
    call require_size(message, "v", shape(v), shape(tile%x))
    call require_size(message, "fields", shape(fields), [shape(tile%x), size(is_oil)])
    if (message /= "") return
    call sweep(tile, lbound(tile%x), time_step, u, v, swept)
    room = -greatest_outflow(tile, swept)
    if (associated(tile%least)) call tile%least(room)
    call require(message, -room(1) <= most_outflow*most_substeps, &
                 "the slick would cross over 500 cells in a step; check the currents and the grid")
    if (message /= "") return
    status = status_ok
    substeps = max(ceiling(-room(1)/most_outflow), 1)
    swept = swept/substeps
    do substep = 1, substeps
      if (associated(tile%exchange)) call tile%exchange(fields, .false.)
      call move(tile, lbound(tile%x), swept, is_oil, fields)
    end do
  end subroutine oilmix_advect

  !> The area that crosses each face of the tile's own cells, towards higher indices [m2].
  pure subroutine sweep(tile, low, time_step, u, v, swept)
    type(oilmix_tile), intent(in) :: tile
    integer, intent(in) :: low(2)
    real(wp), intent(in) :: time_step, u(low(1):, low(2):), v(low(1):, low(2):)
    real(wp), allocatable, intent(out) :: swept(:, :, :)  !< (i, j, direction)

    integer :: i, j

    allocate (swept(tile%first(1):tile%last(1) + 1, tile%first(2):tile%last(2) + 1, 2))
    swept = 0.0_wp
    do j = tile%first(2), tile%last(2) + 1
      do i = tile%first(1), tile%last(1) + 1
        if (j <= tile%last(2) .and. tile%open_u(i, j) .and. within(u(i, j), -fastest, fastest)) then
          swept(i, j, 1) = time_step*u(i, j)*0.5_wp*(tile%dy(i - 1, j) + tile%dy(i, j))
        end if
        if (i <= tile%last(1) .and. tile%open_v(i, j) .and. within(v(i, j), -fastest, fastest)) then
          swept(i, j, 2) = time_step*v(i, j)*0.5_wp*(tile%dx(i, j - 1) + tile%dx(i, j))
        end if
      end do
    end do
  end subroutine sweep

  pure real(wp) function greatest_outflow(tile, swept) result(share)
    type(oilmix_tile), intent(in) :: tile
    real(wp), intent(in) :: swept(tile%first(1):, tile%first(2):, :)

    integer :: i, j

    share = 0.0_wp
    do j = tile%first(2), tile%last(2)
      do i = tile%first(1), tile%last(1)
        if (.not. tile%sea(i, j)) cycle
        share = max(share, (max(swept(i + 1, j, 1), 0.0_wp) - min(swept(i, j, 1), 0.0_wp) &
                            + max(swept(i, j + 1, 2), 0.0_wp) - min(swept(i, j, 2), 0.0_wp)) &
                    /(tile%dx(i, j)*tile%dy(i, j)))
      end do
    end do
  end function greatest_outflow

  pure subroutine move(tile, low, swept, is_oil, fields)
    type(oilmix_tile), intent(in) :: tile
    integer, intent(in) :: low(2)
    real(wp), intent(in) :: swept(tile%first(1):, tile%first(2):, :)
    logical, intent(in) :: is_oil(:)
    real(wp), intent(inout) :: fields(low(1):, low(2):, :)

    real(wp), allocatable :: oil(:, :), before(:, :, :)
    real(wp) :: areas(4), change
    integer :: i, j, field

    allocate (oil, mold=tile%x)
    oil = 0.0_wp
    do field = 1, size(is_oil)
      if (is_oil(field)) oil = oil + fields(:, :, field)
    end do
    if (all(oil <= negligible)) return
    allocate (before(low(1):ubound(oil, 1), low(2):ubound(oil, 2), size(is_oil)), source=fields)
    do j = tile%first(2), tile%last(2)
      do i = tile%first(1), tile%last(1)
        if (.not. tile%sea(i, j)) cycle
        if (max(oil(i, j), oil(i - 1, j), oil(i + 1, j), oil(i, j - 1), oil(i, j + 1)) &
            <= negligible) cycle
        areas = [emptied(i, j, 1), -emptied(i + 1, j, 1), emptied(i, j, 2), -emptied(i, j + 1, 2)] &
                /(tile%dx(i, j)*tile%dy(i, j))
        change = max(sum(min(areas, 0.0_wp)), -1.0_wp)  ! Round-off alone can take it under -1
        areas = max(areas, 0.0_wp)
        fields(i, j, :) = (1.0_wp + change)*before(i, j, :) &
                          + ((areas(1)*before(i - 1, j, :) + areas(2)*before(i + 1, j, :)) &
                             + (areas(3)*before(i, j - 1, :) + areas(4)*before(i, j + 1, :)))
      end do
    end do

  contains

    !> The area of the upwind cell whose mean content crosses the low face of cell (i, j) [m2].
    pure real(wp) function emptied(i, j, direction)
      integer, intent(in) :: i, j, direction

      real(wp) :: area, behind, ahead, slope, courant
      integer :: way, di, dj, m, n

      area = swept(i, j, direction)
      di = 2 - direction
      dj = direction - 1
      emptied = 0.0_wp
      if (abs(area) <= 0.0_wp) return
      way = merge(1, -1, area > 0.0_wp)
      m = i - di*(1 + way)/2
      n = j - dj*(1 + way)/2
      if (oil(m, n) <= negligible) return  ! As beyond an edge, where the halo may end
      behind = oil(m, n) - max(oil(m - way*di, n - way*dj), 0.0_wp)
      ahead = max(oil(m + way*di, n + way*dj), 0.0_wp) - oil(m, n)
      slope = 0.0_wp
      if (behind*ahead > 0.0_wp) then
        slope = sign(min(2.0_wp*abs(behind), 2.0_wp*abs(ahead), 0.5_wp*abs(behind + ahead)), ahead)
      end if
      courant = abs(area)/(tile%dx(m, n)*tile%dy(m, n))
      emptied = area*(1.0_wp + 0.5_wp*(1.0_wp - courant)*slope/oil(m, n))
    end function emptied
  end subroutine move
end module oilmix_advection
