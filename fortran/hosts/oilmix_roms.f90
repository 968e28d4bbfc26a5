!> Couples a spill to ROMS. It uses no module of ROMS.
!>
!> ROMS advects the oil as passive tracers and must not mix them vertically. Its own physics is
!> only read. The oil is mixed by oilmix's KPP, and nowhere less than ROMS mixes its salt.
module oilmix_roms
  use oilmix, only: wp => oilmix_real, oilmix_bad_setting, oilmix_bad_value, &
                    oilmix_message_length, oilmix_move_droplets, oilmix_move_slick, &
                    oilmix_oily_columns, oilmix_ok, oilmix_report_spill, oilmix_row_water, &
                    oilmix_spill, oilmix_start_spill, oilmix_step_row, oilmix_tile
  use oilmix_checks, only: require, whole, within
  use oilmix_roms_water, only: oilmix_roms_fields, at_centre, check_fields, read_water
  implicit none
  private

  public :: oilmix_roms_fields, oilmix_roms_tile, oilmix_roms_start
  public :: oilmix_roms_drift, oilmix_roms_step, oilmix_roms_report

contains

  !> The tile, from ROMS's grid. Its `exchange`, `total`, `least` and `leads` are yours to set.
  pure function oilmix_roms_tile(low, first, last, whole, closed, spherical, x, y, pm, pn, rmask) &
    result(tile)
    integer, intent(in) :: low(2), first(2), last(2)  !< [LBi, LBj], [Istr, Jstr], [Iend, Jend]
    integer, intent(in) :: whole(2)   !< [Lm, Mm]
    logical, intent(in) :: closed(4)  !< The western, southern, eastern and northern edge
    logical, intent(in) :: spherical
    real(wp), intent(in), dimension(low(1):, low(2):) :: x, y, pm, pn
    real(wp), intent(in), optional :: rmask(low(1):, low(2):)
    type(oilmix_tile) :: tile

    tile%first = first
    tile%last = last
    tile%whole = whole
    tile%spherical = spherical
    allocate (tile%x, source=x)
    allocate (tile%y, source=y)
    allocate (tile%dx, source=pm)
    allocate (tile%dy, source=pn)
    where (within(pm, tiny(pm), huge(pm))) tile%dx = 1.0_wp/pm  ! ROMS pads its arrays with 0
    where (within(pn, tiny(pn), huge(pn))) tile%dy = 1.0_wp/pn
    associate (high => ubound(x))
      allocate (tile%sea(low(1):high(1), low(2):high(2)), source=.true.)
      allocate (tile%open_u(low(1):high(1), low(2):high(2)), source=.false.)
      allocate (tile%open_v(low(1):high(1), low(2):high(2)), source=.false.)
      if (present(rmask)) tile%sea(:, :) = rmask > 0.5_wp
      tile%open_u(low(1) + 1:, :) = tile%sea(:high(1) - 1, :) .and. tile%sea(low(1) + 1:, :)
      tile%open_v(:, low(2) + 1:) = tile%sea(:, :high(2) - 1) .and. tile%sea(:, low(2) + 1:)
    end associate
    if (closed(1) .and. first(1) == 1) tile%open_u(1, :) = .false.
    if (closed(2) .and. first(2) == 1) tile%open_v(:, 1) = .false.
    if (closed(3) .and. last(1) == whole(1)) tile%open_u(whole(1) + 1, :) = .false.
    if (closed(4) .and. last(2) == whole(2)) tile%open_v(:, whole(2) + 1) = .false.
  end function oilmix_roms_tile

  !> Starts the spill, and refuses a ROMS with too few passive tracers. The oil takes the last.
  subroutine oilmix_roms_start(spill, path, tile, NPT, status, message)
    type(oilmix_spill), intent(out) :: spill
    character(len=*), intent(in) :: path
    type(oilmix_tile), intent(in) :: tile
    integer, intent(in) :: NPT
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    call oilmix_start_spill(spill, path, tile, 1, status, message)
    if (status /= oilmix_ok .or. spill%model%classes <= NPT) return
    status = oilmix_bad_setting
    message = path//" needs "//trim(whole(spill%model%classes))//" passive tracers, but NPT is "// &
              whole(NPT)
    spill%model%classes = 0
  end subroutine oilmix_roms_start

  !> Moves the slick, and gives the oil in the water the wind's Stokes drift. One thread of each
  !> process calls it, just before `step3d_t`, while level nnew still holds Hz times the tracer.
  subroutine oilmix_roms_drift(spill, roms, dt, status, message, old, new)
    type(oilmix_spill), intent(inout) :: spill
    type(oilmix_roms_fields), intent(in) :: roms
    real(wp), intent(in) :: dt  !< [s]
    integer, intent(out) :: status
    character(len=*), intent(out) :: message
    !> The oil's part of `t` at nstp and nnew. Leave both out if ROMS has a Stokes drift itself.
    real(wp), intent(in), optional :: old(:, :, :, :)
    real(wp), intent(inout), optional :: new(:, :, :, :)

    real(wp), allocatable :: u_star(:, :), stress_x(:, :), stress_y(:, :)
    real(wp) :: stress(2)
    integer :: i, j

    call check_fields(spill, roms, status, message)
    call require(message, present(old) .eqv. present(new), "old and new must be given together")
    if (message /= "") return
    allocate (u_star(size(roms%Hz, 1), size(roms%Hz, 2)), source=0.0_wp)
    allocate (stress_x, stress_y, source=u_star)
    associate (shift => 1 - lbound(spill%tile%x), top => size(roms%Hz, 3))
      do j = spill%tile%first(2) + shift(2), spill%tile%last(2) + shift(2)
        do i = spill%tile%first(1) + shift(1), spill%tile%last(1) + shift(1)
          stress = at_centre(roms%sustr, roms%svstr, i, j)
          u_star(i, j) = sqrt(hypot(stress(1), stress(2)))
          stress_x(i, j) = stress(1)
          stress_y(i, j) = stress(2)
        end do
      end do
      call oilmix_move_slick(spill, 1, dt, roms%u(:, :, top), roms%v(:, :, top), u_star, stress_x, &
                             stress_y, status, message)
    end associate
    if (status /= oilmix_ok .or. .not. present(old)) return
    call oilmix_move_droplets(spill, dt, u_star, stress_x, stress_y, .true., roms%Hz, old, new, &
                              status, message)
  end subroutine oilmix_roms_drift

  !> Releases, mixes and weathers the oil from cell `first` to cell `last`, in place of ROMS's
  !> vertical diffusion. After `oilmix_bad_value` the message names a column that was left out.
  subroutine oilmix_roms_step(spill, roms, first, last, time, dt, oil, status, message)
    type(oilmix_spill), intent(inout) :: spill
    type(oilmix_roms_fields), intent(in) :: roms
    integer, intent(in) :: first(2), last(2)    !< [Istr, Jstr], [Iend, Jend]
    real(wp), intent(in) :: time, dt            !< At the start of the step [s]
    real(wp), intent(inout) :: oil(:, :, :, :)  !< The oil's part of `t` at nnew [kg m-3]
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    character(len=oilmix_message_length) :: fault
    type(oilmix_row_water) :: water
    integer :: j, verdict

    call check_fields(spill, roms, status, message, oil)
    call require(message, all(first >= spill%tile%first .and. last <= spill%tile%last), &
                 "first and last must lie in the spill's tile")
    if (message /= "") return
    status = oilmix_ok
    do j = first(2), last(2)
      associate (shift => 1 - lbound(spill%tile%x))
        associate (row => oil(first(1) + shift(1):last(1) + shift(1), j + shift(2), :, :))
          water = oilmix_row_water(oilmix_oily_columns(spill, first(1), j, 1, time, dt, row))
          if (size(water%columns) == 0) cycle
          call read_water(spill, roms, first(1), j, water, verdict, fault)
          call note()
          call oilmix_step_row(spill, first(1), j, 1, time, dt, water, .true., row, verdict, fault)
          call note()
        end associate
      end associate
      if (status /= oilmix_ok .and. status /= oilmix_bad_value) return
    end do

  contains

    subroutine note()
      if (verdict == oilmix_ok .or. (status /= oilmix_ok .and. verdict == oilmix_bad_value)) return
      status = verdict
      message = fault
    end subroutine note
  end subroutine oilmix_roms_step

  !> Writes the maps, and gives the budget in `message`. One thread of each process calls it.
  subroutine oilmix_roms_report(spill, roms, time, oil, status, message)
    type(oilmix_spill), intent(in) :: spill
    type(oilmix_roms_fields), intent(in) :: roms
    real(wp), intent(in) :: time             !< [s]
    real(wp), intent(in) :: oil(:, :, :, :)  !< The oil's part of `t` at nstp [kg m-3]
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    real(wp), allocatable :: in_water(:, :, :)
    integer :: class, k

    call check_fields(spill, roms, status, message, oil)
    if (message /= "") return
    associate (low => spill%tile%first - lbound(spill%tile%x) + 1, &
               high => spill%tile%last - lbound(spill%tile%x) + 1)
      allocate (in_water(low(1):high(1), low(2):high(2), size(oil, 4)), source=0.0_wp)
      do class = 1, size(oil, 4)
        do k = 1, size(oil, 3)
          in_water(:, :, class) = in_water(:, :, class) &
                                  + oil(low(1):high(1), low(2):high(2), k, class) &
                                  *roms%Hz(low(1):high(1), low(2):high(2), k)
        end do
      end do
    end associate
    call oilmix_report_spill(spill, 1, time, in_water, status, message)
  end subroutine oilmix_roms_report
end module oilmix_roms
