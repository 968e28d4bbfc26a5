!> Where each class sits in the state. Nothing else works out a place on the class axis.
!>
!> A host pays for every tracer, so a process that is off takes no place. The order is fixed, and
!> a new kind of class goes at the end, so that stored states keep their meaning.
module oilmix_state_layout
  implicit none
  private

  public :: lay_out

  !> Places `first` to `last`; none where `last` is less.
  type, public :: span
    integer :: first = 1, last = 0, count = 0
  end type span

  type, public :: state_layout
    integer :: classes = 0   !< Length of the class axis
    type(span) :: droplets   !< Oil in each size bin
    type(span) :: sediment   !< Free mineral in each floc class
    type(span) :: mineral    !< Mineral in each aggregate class
    type(span) :: trapped    !< Oil in each aggregate class
  end type state_layout

contains

  pure function lay_out(droplets, sediment, mineral, trapped) result(layout)
    integer, intent(in) :: droplets, sediment, mineral, trapped  !< How many of each
    type(state_layout) :: layout

    layout%droplets = after(span(), droplets)
    layout%sediment = after(layout%droplets, sediment)
    layout%mineral = after(layout%sediment, mineral)
    layout%trapped = after(layout%mineral, trapped)
    layout%classes = layout%trapped%last
  end function lay_out

  pure type(span) function after(before, count)
    type(span), intent(in) :: before
    integer, intent(in) :: count

    after = span(before%last + 1, before%last + count, count)
  end function after
end module oilmix_state_layout
