!> The steady profile of droplets that breakers feed evenly over a depth H, and that surface again.
!>
!> With Q the concentration times the rise speed w, for unit entrainment,
!> Q + (K / w) dQ/dz = J = max(1 - z / H, 0) and Q(0) = 1. Below H it is the equilibrium shape.
module oilmix_fed_profile
  use oilmix_constants, only: wp, max_classes, usual_bins
  use oilmix_layer_segments, only: layer_segments, segment
  use oilmix_layer_shapes, only: layer_shapes, segment_shape
  implicit none
  private

  public :: find_sources, cross_segment

contains

  !> The source in each layer for which the transport's layer means are this profile's, however
  !> thick the layers are. It sums to less than 1: the rest rises straight back.
  pure subroutine find_sources(shapes, layers, thickness, depth, speeds, sources)
    type(layer_shapes), intent(in) :: shapes  !< Cut at `depth`
    integer, intent(in) :: layers             !< Those above `depth`, and the next if there is one
    real(wp), intent(in) :: thickness(layers), depth  !< [m]
    real(wp), contiguous, intent(in) :: speeds(:)        !< (bin) [m s-1]
    real(wp), contiguous, intent(inout) :: sources(:, :) !< (bin, layer) [1]

    if (size(speeds) == usual_bins) then
      call feed_layers(usual_bins, shapes, layers, thickness, depth, speeds, sources)
    else
      call feed_layers(size(speeds), shapes, layers, thickness, depth, speeds, sources)
    end if
  end subroutine find_sources

  pure subroutine feed_layers(bins, shapes, layers, thickness, depth, speeds, sources)
    integer, value :: bins
    type(layer_shapes), intent(in) :: shapes
    integer, intent(in) :: layers
    real(wp), intent(in) :: thickness(layers), depth, speeds(bins)
    real(wp), intent(out) :: sources(bins, layers)

    real(wp), dimension(max_classes) :: excess, mean, mean_above, flux, kept, total
    real(wp) :: top, fed, contrast, rising
    integer :: k, i

    excess(:bins) = 0.0_wp
    total(:bins) = 0.0_wp
    top = 0.0_wp
    call cross_layer(bins, shapes%segments, 1, thickness(1), top, depth, speeds, excess, mean)
    kept(:bins) = min(mean(:bins), 1.0_wp)
    flux(:bins) = kept(:bins)
    do k = 2, layers
      top = top + thickness(k - 1)
      mean_above(:bins) = mean(:bins)
      call cross_layer(bins, shapes%segments, k, thickness(k), top, depth, speeds, excess, mean)
      fed = max(1.0_wp - top/depth, 0.0_wp)
      do i = 1, bins  ! The transport's upward flux between the two layers' means
        associate (above => shapes%over_bottom(i, k - 1), below => shapes%over_top(i, k))
          contrast = above - below
          rising = (above*mean(i) - below*mean_above(i))/max(contrast, 1.0e-4_wp)
          rising = merge(rising, fed, contrast > 1.0e-4_wp)
        end associate
        sources(i, k - 1) = max(flux(i) - rising, 0.0_wp)
        total(i) = total(i) + sources(i, k - 1)
        flux(i) = rising
      end do
    end do
    sources(:, layers) = max(flux(:bins), 0.0_wp)
    total(:bins) = kept(:bins)/max(total(:bins) + sources(:, layers), 1.0e-100_wp)
    do k = 1, layers
      sources(:, k) = sources(:, k)*total(:bins)
    end do
  end subroutine feed_layers

  pure subroutine cross_layer(bins, segments, layer, thickness, top, depth, speeds, excess, mean)
    integer, value :: bins
    type(layer_segments), intent(in) :: segments
    integer, intent(in) :: layer
    real(wp), intent(in) :: thickness, top, depth, speeds(bins)
    real(wp), intent(inout) :: excess(bins)
    real(wp), intent(out) :: mean(bins)

    real(wp) :: piece_mean(max_classes)
    integer :: s

    mean = 0.0_wp
    do s = segments%last(layer - 1) + 1, segments%last(layer)
      associate (piece => segments%pieces(s))
        call cross_segment(piece, top, depth, bins, speeds, excess, piece_mean)
        mean = mean + (piece%lower - piece%upper)/thickness*piece_mean(:bins)
      end associate
    end do
  end subroutine cross_layer

  !> Carries Q - J down one segment, with J taken as linear in the resistance. A class that does
  !> not rise is treated as neutral.
  pure subroutine cross_segment(piece, top, depth, classes, speeds, excess, mean)
    type(segment), intent(in) :: piece
    real(wp), intent(in) :: top, depth  !< Of the segment's layer, and H [m]
    integer, value :: classes
    real(wp), intent(in) :: speeds(classes)
    real(wp), intent(inout) :: excess(classes)  !< Q - J [1]
    real(wp), intent(out) :: mean(classes)      !< Of Q over the segment [1]

    real(wp), dimension(max_classes) :: rising, over_top, over_bottom
    real(wp) :: fed(2), decay, drop, bias
    integer :: i

    fed = max(depth - (top + [piece%upper, piece%lower]), 0.0_wp)
    if (depth > 0.0_wp) fed = fed/depth
    rising(:classes) = max(speeds, 1.0e-8_wp/piece%resistance)
    ! J is really linear in depth. This mends that for a class that is mixed; a fast one follows J.
    bias = (fed(1) - fed(2))*(piece%centre - 0.5_wp)
    call segment_shape(piece, classes, rising, over_top, over_bottom)
    do i = 1, classes
      decay = over_top(i)/over_bottom(i)
      drop = (fed(1) - fed(2))/(rising(i)*piece%resistance)
      mean(i) = 0.5_wp*(fed(1) + fed(2)) + (excess(i) - bias*over_top(i))*over_top(i) &
                + drop*max(1.0_wp - over_top(i), 0.0_wp)
      excess(i) = max(excess(i)*decay + (drop + bias*over_top(i))*(1.0_wp - decay), 1.0e-150_wp)
    end do
  end subroutine cross_segment
end module oilmix_fed_profile
