!> The shape of each class inside each layer: its equilibrium profile exp(-w * integral dz / K).
!>
!> Over one segment of a layer K is linear, so the shape is a power law.
module oilmix_layer_shapes
  use, intrinsic :: iso_fortran_env, only: int64
  use oilmix_constants, only: wp, max_classes, usual_bins
  use oilmix_layer_segments, only: layer_segments, segment, allocate_segments
  implicit none
  private

  public :: allocate_shapes, shape_layers, segment_shape

  real(wp), parameter :: greatest_ratio = 1.0e60_wp  !< Stands for any larger one

  type, public :: layer_shapes
    type(layer_segments) :: segments
    real(wp), allocatable :: over_top(:, :)     !< (class, layer) mean / value at the top [1]
    real(wp), allocatable :: over_bottom(:, :)  !< (class, layer) mean / value at the bottom [1]
    !> (class) of the oil in the layer where the breaking zone ends, the share in the zone [1]
    real(wp), allocatable :: zone_share(:)
  end type layer_shapes

contains

  pure subroutine allocate_shapes(classes, layers, shapes)
    integer, intent(in) :: classes, layers
    type(layer_shapes), intent(out) :: shapes

    call allocate_segments(layers, shapes%segments)
    allocate (shapes%over_top(classes, layers), shapes%over_bottom(classes, layers), &
              shapes%zone_share(classes))
  end subroutine allocate_shapes

  !> Shapes of classes `first` to `last`, on the segments that have been cut.
  pure subroutine shape_layers(layers, speeds, first, last, shapes)
    integer, intent(in) :: layers, first, last
    !> (class, layer), or one profile for all layers; positive up [m s-1]
    real(wp), contiguous, intent(in) :: speeds(:, :)
    type(layer_shapes), intent(inout) :: shapes

    if (last - first + 1 == usual_bins) then
      call shape_classes(usual_bins, first - 1, size(speeds, 1), layers, size(speeds, 2), speeds, &
                         shapes%segments, shapes%over_top, shapes%over_bottom, shapes%zone_share)
    else
      call shape_classes(last - first + 1, first - 1, size(speeds, 1), layers, size(speeds, 2), &
                         speeds, shapes%segments, shapes%over_top, shapes%over_bottom, &
                         shapes%zone_share)
    end if
  end subroutine shape_layers

  pure subroutine shape_classes(classes, skipped, width, layers, profiles, speeds, segments, &
                                over_top, over_bottom, zone_share)
    integer, value :: classes, skipped, width  !< To shape, before those, and in all
    integer, intent(in) :: layers, profiles
    real(wp), intent(in) :: speeds(1 - skipped:width - skipped, profiles)
    type(layer_segments), intent(in) :: segments
    real(wp), dimension(1 - skipped:width - skipped, layers), intent(inout) :: over_top, over_bottom
    real(wp), intent(inout) :: zone_share(1 - skipped:width - skipped)

    real(wp), dimension(max_classes) :: new_top, new_bottom
    integer :: k, s, own

    do k = 1, layers
      own = min(k, profiles)
      do s = segments%last(k - 1) + 1, segments%last(k)
        associate (piece => segments%pieces(s))
          if (piece%upper <= 0.0_wp) then
            call segment_shape(piece, classes, speeds(1, own), over_top(1, k), over_bottom(1, k))
          else
            call segment_shape(piece, classes, speeds(1, own), new_top, new_bottom)
            call join(classes, piece%upper/piece%lower, (piece%lower - piece%upper)/piece%lower, &
                      new_top, new_bottom, over_top(1, k), over_bottom(1, k))
          end if
          if (s == segments%zone_segment) zone_share(1:classes) = over_top(1:classes, k)*piece%lower
          if (k == segments%zone_layer .and. s == segments%last(k)) then
            zone_share(1:classes) = zone_share(1:classes)/(over_top(1:classes, k)*piece%lower)
          end if
        end associate
      end do
    end do
  end subroutine shape_classes

  !> With x = log_ratio - w * resistance, mean / top = scale (exp(x) - 1) / x. The exponential
  !> is written out so that it vectorises with no library and keeps its digits near x = 0.
  pure subroutine segment_shape(piece, classes, speeds, over_top, over_bottom)
    type(segment), intent(in) :: piece
    integer, value :: classes
    real(wp), intent(in) :: speeds(classes)
    real(wp), intent(out) :: over_top(classes), over_bottom(classes)

    real(wp), parameter :: log_two = log(2.0_wp)
    real(wp), parameter :: series(2:11) = 1.0_wp/[2, 6, 24, 120, 720, 5040, 40320, 362880, &
                                                  3628800, 39916800]
    real(wp), parameter :: steepest = 100.0_wp, least_exponential = exp(-steepest)
    real(wp), dimension(max_classes) :: x, power
    real(wp) :: r, square, growth, shared
    integer :: i, twos, gentle, computed

    do i = 1, classes
      r = piece%log_ratio - speeds(i)*piece%resistance
      x(i) = sign(max(abs(r), 1.0e-100_wp), r)
    end do
    ! In weak mixing the last classes are all against the top, and need no exponential.
    do gentle = classes, 1, -1
      if (x(gentle) > -steepest) exit
    end do
    computed = min(classes, max(4*((gentle + 3)/4), usual_bins))  ! In whole vectors
    ! Three short loops keep the processor busier than one long chain does.
    do i = 1, computed
      r = min(max(x(i), -steepest), steepest)
      twos = int(r*(1.0_wp/log_two) + 1023.5_wp)  ! The exponent field of the nearest 2**n
      over_top(i) = r - real(twos - 1023, wp)*log_two
      power(i) = transfer(ishft(int(twos, int64), 52), r)
    end do
    do i = 1, computed
      r = over_top(i)
      square = r*r
      over_top(i) = r + square*(((series(2) + r*series(3)) + square*(series(4) + r*series(5))) &
                    + square**2*(((series(6) + r*series(7)) + square*(series(8) + r*series(9))) &
                                 + square**2*(series(10) + r*series(11))))
    end do
    do i = 1, computed
      growth = power(i)*over_top(i)
      shared = piece%scale*((power(i) - 1.0_wp) + growth)/(x(i)*(power(i) + growth))
      over_top(i) = shared*(power(i) + growth)
      over_bottom(i) = shared*piece%ratio
    end do
    do i = gentle + 1, classes
      over_top(i) = -piece%scale/x(i)
      over_bottom(i) = over_top(i)*(piece%ratio/least_exponential)
    end do
  end subroutine segment_shape

  !> Extends the part of a layer found so far by the segment under it.
  pure subroutine join(classes, old_weight, new_weight, new_top, new_bottom, over_top, over_bottom)
    integer, value :: classes
    real(wp), intent(in) :: old_weight, new_weight  !< Shares of the joined thickness [1]
    real(wp), intent(in) :: new_top(classes), new_bottom(classes)
    real(wp), intent(inout) :: over_top(classes), over_bottom(classes)

    real(wp) :: shared
    integer :: i

    do i = 1, classes
      ! The joined mean over the value at the joint, divided by what both results need.
      shared = (old_weight*over_bottom(i) + new_weight*new_top(i))/(over_bottom(i)*new_top(i))
      over_top(i) = min(shared*new_top(i)*over_top(i), greatest_ratio)
      over_bottom(i) = min(shared*over_bottom(i)*new_bottom(i), greatest_ratio)
    end do
  end subroutine join
end module oilmix_layer_shapes
