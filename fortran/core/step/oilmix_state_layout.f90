!> Where each class sits in the state. Nothing else works out a place on the class axis.
!>
!> A host pays for every tracer, so a process that is off takes no place. The order is fixed, and
!> a new kind of class goes at the end, so that stored states keep their meaning.
module oilmix_state_layout
  use oilmix_constants, only: wp, usual_bins
  implicit none
  private

  public :: lay_out, oil_in, column_masses, add_scaled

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
    integer :: classes = 0               !< Length of the class axis
    type(span) :: droplets = span()      !< Oil in each size bin
    type(span) :: sediment = span()      !< Free mineral in each floc class
    type(span) :: mineral = span()       !< Mineral in each aggregate class
    type(span) :: trapped = span()       !< Oil in each aggregate class
    integer :: particles = 0             !< Those four kinds, each with a speed of its own
    type(span) :: tracers = span()       !< Of weathering, for all the oil in the layer
    integer :: slick_fields = 0          !< Length of the slick; 0 without one
    integer :: drifting_fields = 0       !< The first of them, which move with it; the rest are sums
    type(span) :: slick_tracers = span() !< Of weathering, for the oil afloat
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

    if (layout%droplets%last == usual_bins) then
      oil_in = sum(values(:usual_bins))
    else
      oil_in = sum(values(:layout%droplets%last))
    end if
    if (layout%trapped%count > 0) oil_in = oil_in + sum(values(layout%trapped%first:))
  end function oil_in

  !> The first `classes` classes, each summed over the first `layers` layers [kg m-2].
  pure subroutine column_masses(classes, layers, thickness, concentration, masses)
    integer, intent(in) :: classes, layers
    real(wp), intent(in) :: thickness(layers)                !< [m]
    real(wp), contiguous, intent(in) :: concentration(:, :)  !< (class, layer) [kg m-3]
    real(wp), intent(out) :: masses(classes)

    real(wp) :: usual(usual_bins)  ! Stays in registers
    integer :: k, done

    done = merge(usual_bins, 0, classes >= usual_bins)
    usual = 0.0_wp
    do k = 1, merge(layers, 0, done > 0)
      usual = usual + thickness(k)*concentration(:usual_bins, k)
    end do
    masses(:done) = usual(:done)
    if (done == classes) return
    masses(done + 1:) = 0.0_wp
    do k = 1, layers
      masses(done + 1:) = masses(done + 1:) + thickness(k)*concentration(done + 1:classes, k)
    end do
  end subroutine column_masses

  !> Adds `factor` times the first `classes` classes of `source` to those of `total`.
  pure subroutine add_scaled(classes, layers, factor, source, total)
    integer, value :: classes, layers
    real(wp), value :: factor
    real(wp), contiguous, intent(in) :: source(:, :)
    real(wp), contiguous, intent(inout) :: total(:, :)

    if (classes == usual_bins) then
      total(:usual_bins, :layers) = total(:usual_bins, :layers) &
                                    + factor*source(:usual_bins, :layers)
    else
      total(:classes, :layers) = total(:classes, :layers) + factor*source(:classes, :layers)
    end if
  end subroutine add_scaled

  pure type(span) function after(before, count)
    type(span), intent(in) :: before
    integer, intent(in) :: count

    after = span(before%last + 1, before%last + count, count)
  end function after
end module oilmix_state_layout
