!> Range checks, and the sentences that report them.
!>
!> Values are tested through their bits: comparing a NaN would stop a host that traps
!> floating-point exceptions.
module oilmix_checks
  use, intrinsic :: iso_fortran_env, only: int64
  use oilmix_constants, only: wp, unset
  implicit none
  private

  public :: within, is_set, all_bounded, scan_amounts
  public :: require, require_range, require_each, require_choice, require_size, whole

  integer, parameter, public :: status_ok = 0
  integer, parameter, public :: status_bad_setting = 1  !< Or a model that is not initialised
  integer, parameter, public :: status_bad_argument = 2 !< A shape, the time step, a missing array
  integer, parameter, public :: status_bad_value = 3    !< A value in one or more columns

  !> Enough characters for every message.
  integer, parameter, public :: message_length = 320

  character(len=*), parameter, public :: not_initialised = &
    "the model is not initialised; call oilmix_init first"

  integer(int64), parameter :: magnitude_bits = huge(1_int64)

contains

  !> Whether low <= value <= high; false for NaN and infinity.
  elemental logical function within(value, low, high)
    real(wp), intent(in) :: value, low, high

    within = iand(transfer(value, 0_int64), magnitude_bits) <= transfer(huge(value), 0_int64)
    if (within) within = value >= low .and. value <= high
  end function within

  elemental logical function is_set(value)
    real(wp), intent(in) :: value

    is_set = transfer(value, 0_int64) /= transfer(unset, 0_int64)
  end function is_set

  !> Whether every |value| <= limit, in a loop that vectorises.
  pure logical function all_bounded(count, values, limit)
    integer, intent(in) :: count
    real(wp), intent(in) :: values(count), limit

    integer(int64) :: excess
    integer :: i

    excess = 0
    do i = 1, count
      excess = ior(excess, transfer(limit, 0_int64) &
                   - iand(transfer(values(i), 0_int64), magnitude_bits))
    end do
    all_bounded = excess >= 0
  end function all_bounded

  !> Whether every value lies in 0 to limit, and whether all are zero.
  pure subroutine scan_amounts(count, values, limit, valid, empty)
    integer, intent(in) :: count
    real(wp), intent(in) :: values(count), limit
    logical, intent(out) :: valid, empty

    integer(int64) :: merged
    integer :: i

    merged = 0
    do i = 1, count
      merged = ior(merged, transfer(values(i), 0_int64))
    end do
    empty = iand(merged, magnitude_bits) == 0
    if (empty) then
      valid = .true.
    else if (merged < 0) then
      valid = all(within(values, 0.0_wp, limit))  ! A sign bit may belong to a harmless -0
    else
      valid = merged <= transfer(limit, 0_int64)
      if (.not. valid) valid = all_bounded(count, values, limit)
    end if
  end subroutine scan_amounts

  !> Every `require` keeps the first fault: it does nothing once `fault` holds a sentence.
  pure subroutine require(fault, condition, sentence)
    character(len=*), intent(inout) :: fault
    logical, intent(in) :: condition
    character(len=*), intent(in) :: sentence

    if (condition) return
    if (fault == "") fault = sentence
  end subroutine require

  pure subroutine require_range(fault, name, value, low, high, unit)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name, unit
    real(wp), intent(in) :: value, low, high

    if (within(value, low, high)) return
    call require(fault, .false., name//" is "//trim(decimal(value))//"; allowed: "// &
                 trim(decimal(low))//" to "//trim(decimal(high))//" "//unit)
  end subroutine require_range

  !> `place` says what the index counts, such as "in layer".
  pure subroutine require_each(fault, name, place, values, low, high, unit)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name, place, unit
    real(wp), intent(in) :: values(:), low, high

    integer :: i

    do i = 1, size(values)
      if (within(values(i), low, high)) cycle
      call require_range(fault, name//" "//place//" "//trim(whole(i)), values(i), low, high, unit)
      return
    end do
  end subroutine require_each

  pure subroutine require_choice(fault, name, value, choices)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name, value, choices(:)

    character(len=message_length) :: sentence
    integer :: i

    if (any(choices == value)) return
    sentence = name//" is '"//trim(value)//"'; allowed: "//choices(1)
    do i = 2, size(choices)
      sentence = trim(sentence)//", "//choices(i)
    end do
    call require(fault, .false., sentence)
  end subroutine require_choice

  pure subroutine require_size(fault, name, actual, expected)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name
    integer, intent(in) :: actual(:), expected(:)  !< Shapes

    character(len=48) :: got, wanted

    if (all(actual == expected)) return
    write (got, "(*(i0, :, ' x '))") actual
    write (wanted, "(*(i0, :, ' x '))") expected
    call require(fault, .false., name//" has shape "//trim(got)//"; expected "//trim(wanted))
  end subroutine require_size

  pure function whole(value) result(text)
    integer, intent(in) :: value
    character(len=12) :: text

    write (text, "(i0)") value
  end function whole

  !> About six significant digits, with no trailing zeros.
  pure function decimal(value) result(text)
    real(wp), intent(in) :: value
    character(len=20) :: text

    character(len=8) :: suffix
    integer :: last, power

    suffix = ""
    if (.not. is_set(value)) then
      text = "not set"
      return
    else if (.not. within(value, -huge(value), huge(value))) then
      text = "not finite"
      if (iand(transfer(value, 0_int64), 2_int64**52 - 1) /= 0) text = "NaN"
      return
    else if (within(abs(value), 1.0e-2_wp, 9999999.0_wp) .or. abs(value) <= 0.0_wp) then
      write (text, "(f20.6)") value
    else
      write (text, "(es20.5e3)") value
      read (text(17:), *) power
      write (suffix, "('e', i0)") power
      text(16:) = ""
    end if
    last = verify(text, "0 ", back=.true.)
    if (text(last:last) == ".") last = last - 1
    text = trim(adjustl(text(:last)))//suffix
  end function decimal
end module oilmix_checks
