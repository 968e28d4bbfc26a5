!> Undoes most of the numerical diffusion of droplets that rise through still water.
!>
!> There the transport's flux is upwind: it takes a layer's mean for the value at its top. This adds
!> what a limited slope gives, as a share of the net flux, so that an equilibrium is left exact. No
!> layer loses over half its oil, so mass and sign are kept.
module oilmix_steepening
  use oilmix_constants, only: wp, max_bins
  use oilmix_transport, only: factors
  use oilmix_water_column, only: water_column
  implicit none
  private

  public :: steepen

  real(wp), parameter :: trace = 1.0e-30_wp  !< Too little oil to be worth the work [kg m-3]

contains

  !> After a solve, under the boundary layer and under the layers that a slick feeds.
  pure subroutine steepen(column, fed_layers, layers, bins, speeds, system, concentration, lifted)
    type(water_column), intent(in) :: column
    integer, intent(in) :: fed_layers, layers, bins
    real(wp), contiguous, intent(in) :: speeds(:, :)  !< (class, layer), or one profile [m s-1]
    type(factors), intent(in) :: system
    real(wp), contiguous, intent(inout) :: concentration(:, :)
    real(wp), intent(inout) :: lifted(layers)  !< Gains the oil moved up out of each layer [kg m-2]

    real(wp), dimension(max_bins) :: moved_up, moved_in
    real(wp) :: top
    integer :: k, first

    top = 0.0_wp
    do first = 2, layers
      top = top + column%thickness(first - 1)
      if (first > fed_layers .and. top >= 0.999_wp*column%profile%depth) exit
    end do
    if (first >= layers) return
    ! A layer is changed only when both its interfaces have seen it as the solve left it.
    moved_up(:bins) = 0.0_wp
    do k = first, layers
      moved_in(:bins) = 0.0_wp
      if (k < layers .and. sum(concentration(:bins, k)) > trace) then
        call find_moves(bins, column%thickness(k - 1:k + 1), column%diffusivity(k), &
                        speeds(:, min(k, size(speeds, 2))), system%up(:, k), system%down(:, k), &
                        system%own(:, k), concentration(:, k - 1), concentration(:, k), &
                        concentration(:, k + 1), moved_in)
        lifted(k) = lifted(k) + sum(moved_in(:bins))
      end if
      concentration(:bins, k - 1) = concentration(:bins, k - 1) &
                                    + (moved_in(:bins) - moved_up(:bins))/column%thickness(k - 1)
      moved_up(:bins) = moved_in(:bins)
    end do
  end subroutine steepen

  !> The extra mass that rises out of the middle one of three layers [kg m-2].
  pure subroutine find_moves(bins, thickness, diffusivity, speeds, up, down, own, upper, middle, &
                             lower, moved)
    integer, intent(in) :: bins
    real(wp), intent(in) :: thickness(3), diffusivity  !< [m]; at its top [m2 s-1]
    real(wp), dimension(bins), intent(in) :: speeds, up, down, own  !< Of that layer
    real(wp), dimension(bins), intent(in) :: upper, middle, lower   !< [kg m-3]
    real(wp), intent(out) :: moved(bins)

    real(wp) :: weights(2), mixing, rising, courant, above, below, excess
    integer :: i

    weights = thickness(2)/(thickness(2) + thickness([1, 3]))
    mixing = 12.0_wp*diffusivity/(thickness(1) + thickness(2)) + 1.0e-30_wp
    do i = 1, bins
      courant = max(up(i)*middle(i) - down(i)*upper(i), 0.0_wp)
      courant = courant/max(own(i)*middle(i)*thickness(2), courant, 1.0e-300_wp)
      ! The value at the top less the mean, by the gentler of the two slopes.
      above = weights(1)*(upper(i) - middle(i))
      below = weights(2)*(middle(i) - lower(i))
      excess = max(min(above, below), min(max(above, below), 0.0_wp))
      ! The flux is upwind by about Pe / (Pe + 6), and the implicit step smears by `courant` more.
      rising = max(speeds(i), 0.0_wp)
      moved(i) = courant*thickness(2)*excess*(1.0_wp + courant)*rising/(rising + mixing)
      moved(i) = min(max(moved(i), -0.25_wp*thickness(1)*upper(i)), 0.25_wp*thickness(2)*middle(i))
    end do
  end subroutine find_moves
end module oilmix_steepening
