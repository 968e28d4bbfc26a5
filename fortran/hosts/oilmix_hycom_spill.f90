!> The parts of a spill in HYCOM that concern a whole tile. It uses no module of HYCOM.
module oilmix_hycom_spill
  use, intrinsic :: iso_fortran_env, only: int64
  use oilmix, only: wp => oilmix_real, oilmix_bad_argument, oilmix_bad_setting, oilmix_ok, &
                    oilmix_report_spill, oilmix_spill, oilmix_start_spill, oilmix_tile
  use oilmix_checks, only: require, require_size, whole
  use oilmix_hycom_columns, only: one_metre
  implicit none
  private

  public :: oilmix_hycom_tile, oilmix_hycom_start, oilmix_hycom_oil_layers, oilmix_hycom_report

contains

  !> The tile, from HYCOM's grid. Its `exchange`, `total`, `least` and `leads` are yours to set.
  pure function oilmix_hycom_tile(nbdy, own, offset, whole, ip, iu, iv, plon, plat, scpx, scpy) &
    result(tile)
    integer, intent(in) :: nbdy
    integer, intent(in) :: own(2), offset(2), whole(2)  !< [ii, jj], [i0, j0], [itdm, jtdm]
    integer, intent(in), dimension(1 - nbdy:, 1 - nbdy:) :: ip, iu, iv
    real(wp), intent(in), dimension(1 - nbdy:, 1 - nbdy:) :: plon, plat, scpx, scpy
    type(oilmix_tile) :: tile

    tile%last = own
    tile%offset = offset
    tile%whole = whole
    allocate (tile%x, source=plon)
    allocate (tile%y, source=plat)
    allocate (tile%dx, source=scpx)
    allocate (tile%dy, source=scpy)
    call copy_mask(ip, tile%sea)
    call copy_mask(iu, tile%open_u)
    call copy_mask(iv, tile%open_v)

  contains

    pure subroutine copy_mask(flags, mask)
      integer, intent(in) :: flags(1 - nbdy:, 1 - nbdy:)
      logical, allocatable, intent(out) :: mask(:, :)

      allocate (mask(1 - nbdy:ubound(flags, 1), 1 - nbdy:ubound(flags, 2)))
      mask(:, :) = flags /= 0
    end subroutine copy_mask
  end function oilmix_hycom_tile

  !> Starts the spill, and refuses a HYCOM in which it could not run.
  subroutine oilmix_hycom_start(spill, path, tile, mxlkpp, trcflg, status, message)
    type(oilmix_spill), intent(out) :: spill
    character(len=*), intent(in) :: path
    type(oilmix_tile), intent(in) :: tile
    logical, intent(in) :: mxlkpp
    integer, intent(in) :: trcflg(:)  !< (1:ntracr); the oil's tracers are the last
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    call oilmix_start_spill(spill, path, tile, 2, status, message)
    if (status /= oilmix_ok) return
    associate (classes => spill%model%classes)
      call require(message, mxlkpp, "oilmix runs inside HYCOM's KPP, so under this mixed layer "// &
                   "it would never run; set mlflag to 1, or remove "//path)
      call require(message, classes <= size(trcflg), path//" needs "//trim(whole(classes))// &
                   " tracers, but ntracr is "//trim(whole(size(trcflg))))
      call require(message, all(trcflg(max(size(trcflg) - classes, 0) + 1:) == 3), "the last "// &
                   trim(whole(classes))//" tracers hold the oil, so their trcflg must be 3")
    end associate
    if (message == "") return
    status = oilmix_bad_setting
    spill%model%classes = 0
  end subroutine oilmix_hycom_start

  !> The deepest layer that holds oil on any process. HYCOM need not advect the oil below it, and
  !> that advection is most of what the oil costs. All processes call it together.
  integer function oilmix_hycom_oil_layers(spill, oil) result(layers)
    type(oilmix_spill), intent(in) :: spill
    real(wp), intent(in) :: oil(:, :, :, :, :)  !< The oil's part of `tracer`

    ! Less cannot show in a budget. It is held as bits, so that a NaN counts and raises no trap.
    integer(int64), parameter :: none = transfer(1.0e-20_wp, 0_int64)  ! [kg m-3]
    real(wp) :: deepest(1)

    layers = size(oil, 3)
    if (spill%model%classes == 0) return
    if (any([size(oil, 1), size(oil, 2)] /= shape(spill%tile%x))) return
    do layers = size(oil, 3), 1, -1
      if (holds_oil(oil(:, :, layers, :, :))) exit
    end do
    deepest = -layers
    if (associated(spill%tile%least)) call spill%tile%least(deepest)
    layers = -nint(deepest(1))

  contains

    logical function holds_oil(layer)
      real(wp), intent(in) :: layer(lbound(spill%tile%x, 1):, lbound(spill%tile%x, 2):, :, :)

      integer :: class, level, i, j

      holds_oil = .true.
      do class = 1, size(layer, 4)
        do level = 1, size(layer, 3)
          do j = 1, spill%tile%last(2)
            do i = 1, spill%tile%last(1)
              if (.not. spill%tile%sea(i, j)) cycle
              if (transfer(abs(layer(i, j, level, class)), none) > none) return
            end do
          end do
        end do
      end do
      holds_oil = .false.
    end function holds_oil
  end function oilmix_hycom_oil_layers

  !> Writes the maps of level n, and gives the budget in `message`.
  subroutine oilmix_hycom_report(spill, n, time, dp, oneta, oil, status, message)
    type(oilmix_spill), intent(in) :: spill
    integer, intent(in) :: n
    real(wp), intent(in) :: time  !< nstep*baclin [s]
    real(wp), intent(in) :: dp(:, :, :, :), oneta(:, :, :)
    real(wp), intent(in) :: oil(:, :, :, :, :)  !< The oil's part of `tracer`
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    real(wp), allocatable :: in_water(:, :, :)
    integer :: class, k

    message = ""
    status = oilmix_bad_argument
    call require(message, spill%model%classes > 0, "the spill is not started")
    call require(message, n == 1 .or. n == 2, "n must be 1 or 2")
    if (message /= "") return
    call require_size(message, "dp", shape(dp), [shape(spill%tile%x), size(dp, 3), 2])
    call require_size(message, "oneta", shape(oneta), [shape(spill%tile%x), 2])
    call require_size(message, "the oil's tracers", shape(oil), [shape(dp), spill%model%classes])
    if (message /= "") return
    associate (halo => 1 - lbound(spill%tile%x, 1), ii => spill%tile%last(1), &
               jj => spill%tile%last(2))
      allocate (in_water(ii, jj, spill%model%classes), source=0.0_wp)
      do class = 1, spill%model%classes
        do k = 1, size(dp, 3)
          where (spill%tile%sea(1:ii, 1:jj))
            in_water(:, :, class) = in_water(:, :, class) &
                                    + oil(halo + 1:halo + ii, halo + 1:halo + jj, k, n, class) &
                                    *dp(halo + 1:halo + ii, halo + 1:halo + jj, k, n) &
                                    *oneta(halo + 1:halo + ii, halo + 1:halo + jj, n)/one_metre
          end where
        end do
      end do
    end associate
    call oilmix_report_spill(spill, n, time, in_water, status, message)
  end subroutine oilmix_hycom_report
end module oilmix_hycom_spill
