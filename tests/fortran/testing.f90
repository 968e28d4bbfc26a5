!> Assertions and a portable random sequence for the test programs.
module testing
  use, intrinsic :: iso_fortran_env, only: int64
  use oilmix, only: oilmix_init, oilmix_message_length, oilmix_model, oilmix_ok, &
                    oilmix_parse_settings, oilmix_settings, wp => oilmix_real
  implicit none
  private

  public :: wp, expect, expect_ok, expect_error, near, same_bits, not_a_number, build

  !> The minimal standard generator of Park and Miller, the same under every compiler.
  type, public :: random_sequence
    integer(int64) :: state = 1
  contains
    procedure :: uniform, spread_over, chance, one_to
  end type random_sequence

contains

  subroutine expect(condition, what)
    logical, intent(in) :: condition
    character(len=*), intent(in) :: what

    if (condition) return
    print "(2a)", "FAILED: ", what
    error stop 1
  end subroutine expect

  subroutine expect_ok(status, message)
    integer, intent(in) :: status
    character(len=*), intent(in) :: message

    call expect(status == oilmix_ok .and. message == "", "unexpected error: "//trim(message))
  end subroutine expect_ok

  subroutine expect_error(status, message, wanted_status, phrase)
    integer, intent(in) :: status, wanted_status
    character(len=*), intent(in) :: message, phrase

    call expect(index(message, phrase) > 0, "wanted '"//phrase//"' in '"//trim(message)//"'")
    call expect(status == wanted_status, "wrong status with '"//trim(message)//"'")
  end subroutine expect_error

  elemental logical function near(value, wanted, tolerance)
    real(wp), intent(in) :: value, wanted, tolerance

    near = abs(value - wanted) <= tolerance*abs(wanted)
  end function near

  elemental logical function same_bits(one, other)
    real(wp), intent(in) :: one, other

    same_bits = transfer(one, 0_int64) == transfer(other, 0_int64)
  end function same_bits

  !> A signalling NaN: any arithmetic or comparison with it traps.
  function not_a_number() result(value)
    real(wp) :: value

    integer(int64), volatile :: bits

    bits = 2047_int64*2_int64**52 + 1
    value = transfer(bits, value)
  end function not_a_number

  !> A model from the body of a namelist group.
  subroutine build(model, body)
    type(oilmix_model), intent(inout) :: model
    character(len=*), intent(in) :: body

    type(oilmix_settings) :: settings
    character(len=oilmix_message_length) :: message
    integer :: status

    call oilmix_parse_settings("&oilmix "//body//" /", settings, status, message)
    call expect_ok(status, message)
    call oilmix_init(model, settings, status, message)
    call expect_ok(status, message)
  end subroutine build

  real(wp) function uniform(this, low, high)
    class(random_sequence), intent(inout) :: this
    real(wp), intent(in) :: low, high

    this%state = modulo(48271_int64*this%state, 2147483647_int64)
    uniform = low + (high - low)*(real(this%state, wp)/2147483647.0_wp)
  end function uniform

  !> Uniform in the logarithm, between two powers of ten.
  real(wp) function spread_over(this, low_power, high_power)
    class(random_sequence), intent(inout) :: this
    integer, intent(in) :: low_power, high_power

    spread_over = 10.0_wp**this%uniform(real(low_power, wp), real(high_power, wp))
  end function spread_over

  logical function chance(this, percent)
    class(random_sequence), intent(inout) :: this
    integer, intent(in) :: percent

    chance = this%uniform(0.0_wp, 100.0_wp) < percent
  end function chance

  integer function one_to(this, last)
    class(random_sequence), intent(inout) :: this
    integer, intent(in) :: last

    one_to = min(1 + int(this%uniform(0.0_wp, real(last, wp))), last)
  end function one_to
end module testing
