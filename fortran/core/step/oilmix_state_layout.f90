!> Where each class sits in the state. Nothing else works out a place on the class axis.
!>
!> A host pays for every tracer, so a process that is off takes no place. The order is fixed, and
!> a new kind of class goes at the end, so that stored states keep their meaning.
module oilmix_state_layout
  use oilmix_constants, only: wp
  implicit none
  private

  public :: lay_out, oil_in

  ! The first fields of the slick, which is the state per area.
  integer, parameter, public :: slick_oil = 1      !< That no dispersant has reached [kg m-2]
  integer, parameter, public :: slick_treated = 2  !< [kg m-2]
  integer, parameter, public :: slick_cover = 3    !< Share of the cell under oil [1]
  integer, parameter, public :: most_slick_fields = 9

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
    integer :: particles = 0 !< Those four kinds, which each rise or sink at their own speed
    type(span) :: tracers    !< Of weathering, for all the oil in the layer
    integer :: slick_fields = 0     !< Length of the slick; 0 without one
    integer :: drifting_fields = 0  !< The first of them, which move with it; the rest are sums
    type(span) :: slick_tracers     !< Of weathering, for the oil afloat
    integer :: evaporated = 0, degraded = 0  !< The fields that sum those losses [kg m-2]
  end type state_layout

contains

  pure function lay_out(droplets, sediment, mineral, trapped, tracers, has_slick) result(layout)
    integer, intent(in) :: droplets, sediment, mineral, trapped, tracers  !< How many of each
    logical, intent(in) :: has_slick
    type(state_layout) :: layout

    layout%droplets = after(span(), droplets)
    layout%sediment = after(layout%droplets, sediment)
    layout%mineral = after(layout%sediment, mineral)
    layout%trapped = after(layout%mineral, trapped)
    layout%particles = layout%trapped%last
    layout%tracers = after(layout%trapped, tracers)
    layout%classes = layout%tracers%last
    if (.not. has_slick) return
    layout%slick_tracers = after(span(last=slick_cover), tracers)
    layout%drifting_fields = layout%slick_tracers%last
    layout%slick_fields = layout%drifting_fields
    if (tracers == 0) return
    layout%evaporated = layout%drifting_fields + 1
    layout%degraded = layout%drifting_fields + 2
    layout%slick_fields = layout%degraded
  end function lay_out

  !> The sum over the classes that are oil.
  pure real(wp) function oil_in(layout, values)
    type(state_layout), intent(in) :: layout
    real(wp), intent(in) :: values(layout%particles)

    oil_in = sum(values(:layout%droplets%last)) + sum(values(layout%trapped%first:))
  end function oil_in

  pure type(span) function after(before, count)
    type(span), intent(in) :: before
    integer, intent(in) :: count

    after = span(before%last + 1, before%last + count, count)
  end function after
end module oilmix_state_layout
