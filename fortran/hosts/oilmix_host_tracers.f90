!> Moves tracers between a host's layout (column, layer, class) and the core's.
!>
!> A host's advection can undershoot. The core refuses negative values, so they stay behind in the
!> host's array and are added back: the budget closes, and no oil is made by clipping.
module oilmix_host_tracers
  use, intrinsic :: iso_fortran_env, only: int64
  use oilmix, only: wp => oilmix_real
  implicit none
  private

  public :: gather, scatter

contains

  pure subroutine gather(wet_layers, tracers, amounts)
    integer, contiguous, intent(in) :: wet_layers(:)
    real(wp), intent(in) :: tracers(:, :, :)                 !< (column, layer, class)
    real(wp), contiguous, intent(inout) :: amounts(:, :, :)  !< (class, layer, column)

    integer :: i, k, class

    do k = 1, maxval(wet_layers)
      do class = 1, size(tracers, 3)
        do i = 1, size(wet_layers)
          if (k > wet_layers(i)) cycle
          amounts(class, k, i) = merge(0.0_wp, tracers(i, k, class), negative(tracers(i, k, class)))
        end do
      end do
    end do
  end subroutine gather

  pure subroutine scatter(wet_layers, amounts, tracers)
    integer, contiguous, intent(in) :: wet_layers(:)
    real(wp), contiguous, intent(in) :: amounts(:, :, :)
    real(wp), intent(inout) :: tracers(:, :, :)  !< As `gather` found them

    integer :: i, k, class

    do k = 1, maxval(wet_layers)
      do class = 1, size(tracers, 3)
        do i = 1, size(wet_layers)
          if (k > wet_layers(i)) cycle
          tracers(i, k, class) = amounts(class, k, i) + min(tracers(i, k, class), 0.0_wp)
        end do
      end do
    end do
  end subroutine scatter

  !> Finite and below zero, found from the bits so that a NaN reaches the core with no trap.
  elemental logical function negative(value)
    real(wp), intent(in) :: value

    negative = transfer(value, 0_int64) <= transfer(-huge(value), 0_int64)
  end function negative
end module oilmix_host_tracers
