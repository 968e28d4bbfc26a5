!> The shape of each class inside each layer: its equilibrium profile exp(-w * integral dz / K).
!>
!> A layer is cut into segments over which K is nearly linear, where the shape is a power law.
!> Most layers are one segment; those that are thick for their depth take a few.
module oilmix_layer_shapes
  use, intrinsic :: iso_fortran_env, only: int64
  use oilmix_constants, only: wp, max_classes
  use oilmix_coefficients, only: k_profile, oil_profile_at
  implicit none
  private

  public :: shape_layers

  real(wp), parameter :: least_diffusivity = 1.0e-12_wp  !< [m2 s-1]
  real(wp), parameter :: greatest_ratio = 1.0e60_wp      !< Stands for any larger one

  !> What `shape_layers` finds. A resistance is an integral of dz / K [s m-1].
  type, public :: layer_shapes
    real(wp), allocatable :: over_top(:, :)     !< (class, layer) mean / value at the top [1]
    real(wp), allocatable :: over_bottom(:, :)  !< (class, layer) mean / value at the bottom [1]
    real(wp), allocatable :: to_top(:), to_bottom(:)  !< (layer) mean resistance to each face
    real(wp), allocatable :: zone_share(:)  !< (class) of the oil in `zone_layer`, in the zone [1]
    integer :: zone_layer = 0               !< The layer in which the breaking zone ends
    real(wp) :: zone_thickness = 0.0_wp     !< Of that layer's part of the zone [m]
  end type layer_shapes

  type :: segment
    real(wp) :: ratio        !< K at the bottom / K at the top [1]
    real(wp) :: log_ratio    !< [1]
    real(wp) :: scale        !< log_ratio / (ratio - 1) [1]
    real(wp) :: resistance   !< [s m-1]
    real(wp) :: centre       !< Mean resistance to the top / resistance [1]
  end type segment

contains

  !> Shapes of classes `first` to `last`. K takes the values `diffusivity` at the interfaces;
  !> between them it follows `profile`, scaled down to fit, plus a linear remainder.
  pure subroutine shape_layers(profile, layers, thickness, diffusivity, zone_depth, speeds, &
                               first, last, shapes)
    type(k_profile), intent(in) :: profile
    integer, intent(in) :: layers, first, last
    real(wp), intent(in) :: thickness(layers)      !< [m]
    real(wp), intent(in) :: diffusivity(0:layers)  !< [m2 s-1]
    real(wp), intent(in) :: zone_depth             !< Of the breaking zone; 0 for none [m]
    real(wp), intent(in) :: speeds(last)           !< Positive up [m s-1]
    type(layer_shapes), intent(inout) :: shapes

    type(segment) :: piece
    real(wp), dimension(max_classes) :: over_top, over_bottom
    real(wp) :: top, smooth(2), rough(2), rest(2), fit, upper, lower, ends(2), length, resistance
    logical :: curved
    integer :: k, i

    shapes%zone_layer = 0
    top = 0.0_wp
    call oil_profile_at(profile, top, smooth(2), rough(2))
    do k = 1, layers
      smooth(1) = smooth(2)
      rough(1) = rough(2)
      smooth(2) = 0.0_wp
      rough(2) = 0.0_wp
      curved = top < profile%depth .or. top + thickness(k) > profile%water_depth &
               - profile%bed_height .and. profile%bed_height > 0.0_wp
      if (curved) call oil_profile_at(profile, top + thickness(k), smooth(2), rough(2))
      call fit_profile(fit, rest)
      ends(2) = max(fit*rough(1) + rest(1), least_diffusivity)
      upper = 0.0_wp  ! Offsets of the segment's ends from the layer's top
      resistance = 0.0_wp
      associate (layer_top => shapes%over_top(first:last, k), &
                 layer_bottom => shapes%over_bottom(first:last, k))
        do while (upper < thickness(k))
          lower = segment_end()
          length = lower - upper
          ends(1) = ends(2)
          ends(2) = max(fit*rough(2) + rest(2), least_diffusivity)
          if (lower < thickness(k)) ends(2) = diffusivity_at(lower)
          piece = linear_segment(length, ends)
          if (curved) piece%resistance = piece%resistance*curvature_factor()
          if (upper <= 0.0_wp) then
            call segment_shape(piece, last - first + 1, speeds(first:), layer_top, layer_bottom)
            shapes%to_top(k) = piece%resistance*piece%centre
            shapes%to_bottom(k) = piece%resistance*(1.0_wp - piece%centre)
          else
            call segment_shape(piece, last - first + 1, speeds(first:), over_top, over_bottom)
            call join(last - first + 1, upper/lower, length/lower, over_top, over_bottom, &
                      layer_top, layer_bottom)
            shapes%to_top(k) = (upper*shapes%to_top(k) &
                                + length*(resistance + piece%resistance*piece%centre))/lower
            shapes%to_bottom(k) = (upper*(shapes%to_bottom(k) + piece%resistance) &
                                   + length*piece%resistance*(1.0_wp - piece%centre))/lower
          end if
          resistance = resistance + piece%resistance
          if (upper < zone_depth - top) then
            shapes%zone_layer = k
            shapes%zone_thickness = lower
            shapes%zone_share(first:last) = layer_top*lower
          end if
          upper = lower
        end do
        if (shapes%zone_layer == k) then
          do i = first, last
            shapes%zone_share(i) = shapes%zone_share(i)/(shapes%over_top(i, k)*thickness(k))
          end do
        end if
      end associate
      top = top + thickness(k)
    end do

  contains

    !> K = factor * profile + a line between the two remainders.
    pure subroutine fit_profile(factor, remainder)
      real(wp), intent(out) :: factor, remainder(2)

      factor = 1.0_wp
      if (k > 1 .and. diffusivity(k - 1) < smooth(1)) factor = diffusivity(k - 1)/smooth(1)
      if (diffusivity(k) < factor*smooth(2) .and. (k < layers .or. diffusivity(k) > 0.0_wp)) then
        factor = diffusivity(k)/smooth(2)  ! Hosts leave K at 0 on the bed, as on the surface
      end if
      remainder = max(diffusivity(k - 1:k) - factor*smooth, 0.0_wp)
      if (k == 1) then  ! A wall layer reaches the surface with K = slope * z0
        remainder(1) = max(remainder(1), min(profile%background, remainder(2)), remainder(2) &
                           *profile%surface_roughness/(thickness(1) + profile%surface_roughness))
      end if
    end subroutine fit_profile

    pure function diffusivity_at(offset) result(value)
      real(wp), intent(in) :: offset
      real(wp) :: value

      real(wp) :: unused

      call oil_profile_at(profile, top + offset, unused, value)
      value = max(fit*value + rest(1) + (rest(2) - rest(1))*(offset/thickness(k)), &
                  least_diffusivity)
    end function diffusivity_at

    !> A segment at most triples its distance from a wall and spans a fifth of its boundary layer.
    !> The last quarter of the surface layer stays in one piece with what lies below: K vanishes
    !> there, and resolving that would shut oil out of a layer that is partly mixed.
    pure function segment_end() result(offset)
      real(wp) :: offset

      real(wp) :: depth, height, reach

      depth = top + upper
      reach = thickness(k)
      if (depth < 0.75_wp*profile%depth) then
        reach = min(2.0_wp*(depth + profile%surface_roughness), 0.2_wp*profile%depth)
      end if
      if (profile%bed_height > 0.0_wp) then
        height = max(profile%water_depth - depth, 0.0_wp)
        reach = min(reach, max(height - 0.75_wp*profile%bed_height, min( &
                    2.0_wp/3.0_wp*(height + profile%bed_roughness), 0.2_wp*profile%bed_height)))
      end if
      offset = min(upper + max(reach, 1.0e-3_wp*thickness(k)), thickness(k))
      if (upper < zone_depth - top) offset = min(offset, zone_depth - top)
    end function segment_end

    !> Simpson's rule for the true resistance over the linear one, on the scale of resistance.
    pure function curvature_factor() result(factor)
      real(wp) :: factor

      real(wp) :: root

      root = sqrt(piece%ratio)
      factor = ends(1)*root/diffusivity_at(upper + length/(1.0_wp + root))
      factor = min(max((1.0_wp + 2.0_wp*factor)/3.0_wp, 0.5_wp), 2.0_wp)
    end function curvature_factor
  end subroutine shape_layers

  pure function linear_segment(length, ends) result(piece)
    real(wp), intent(in) :: length   !< [m]
    real(wp), intent(in) :: ends(2)  !< K at its top and bottom [m2 s-1]
    type(segment) :: piece

    piece = segment(ratio=1.0_wp, log_ratio=0.0_wp, scale=1.0_wp, resistance=length/ends(1), &
                    centre=0.5_wp)
    if (abs(ends(2) - ends(1)) <= 1.0e-14_wp*ends(1)) return
    piece%ratio = ends(2)/ends(1)
    piece%log_ratio = log(piece%ratio)
    piece%scale = piece%log_ratio/(piece%ratio - 1.0_wp)
    piece%resistance = piece%resistance*piece%scale
    piece%centre = 0.5_wp + piece%log_ratio/12.0_wp
    if (abs(piece%log_ratio) > 1.0e-3_wp) then
      piece%centre = (piece%ratio*piece%scale - 1.0_wp)/piece%log_ratio
    end if
  end function linear_segment

  !> With x = log_ratio - w * resistance, mean / top = scale (exp(x) - 1) / x. The exponential
  !> is written out so that it vectorises with no library and keeps its digits near x = 0.
  pure subroutine segment_shape(piece, classes, speeds, over_top, over_bottom)
    type(segment), intent(in) :: piece
    integer, intent(in) :: classes
    real(wp), intent(in) :: speeds(classes)
    real(wp), intent(out) :: over_top(classes), over_bottom(classes)

    real(wp), parameter :: log_two = log(2.0_wp)
    real(wp), parameter :: series(2:11) = 1.0_wp/[2, 6, 24, 120, 720, 5040, 40320, 362880, &
                                                  3628800, 39916800]
    real(wp), parameter :: steepest = 100.0_wp, least_exponential = exp(-steepest)
    real(wp), dimension(max_classes) :: x, power
    real(wp) :: r, square, growth, shared
    integer :: i, twos, gentle

    do i = 1, classes
      r = piece%log_ratio - speeds(i)*piece%resistance
      x(i) = sign(max(abs(r), 1.0e-100_wp), r)
    end do
    ! In weak mixing the last classes are all against the top, and need no exponential.
    do gentle = classes, 1, -1
      if (x(gentle) > -steepest) exit
    end do
    do i = gentle + 1, classes
      over_top(i) = -piece%scale/x(i)
      over_bottom(i) = over_top(i)*(piece%ratio/least_exponential)
    end do
    ! Three short loops keep the processor busier than one long chain does.
    do i = 1, gentle
      r = min(max(x(i), -steepest), steepest)
      twos = int(r*(1.0_wp/log_two) + 1023.5_wp)  ! The exponent field of the nearest 2**n
      over_top(i) = r - real(twos - 1023, wp)*log_two
      power(i) = transfer(ishft(int(twos, int64), 52), r)
    end do
    do i = 1, gentle
      r = over_top(i)
      square = r*r
      over_top(i) = r + square*(((series(2) + r*series(3)) + square*(series(4) + r*series(5))) &
                    + square**2*(((series(6) + r*series(7)) + square*(series(8) + r*series(9))) &
                                 + square**2*(series(10) + r*series(11))))
    end do
    do i = 1, gentle
      growth = power(i)*over_top(i)
      shared = piece%scale*((power(i) - 1.0_wp) + growth)/(x(i)*(power(i) + growth))
      over_top(i) = shared*(power(i) + growth)
      over_bottom(i) = shared*piece%ratio
    end do
  end subroutine segment_shape

  !> Extends the part of a layer found so far by the segment under it.
  pure subroutine join(classes, old_weight, new_weight, new_top, new_bottom, over_top, over_bottom)
    integer, intent(in) :: classes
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
