!> Cuts the layers into segments over which K is nearly linear.
!>
!> Most layers are one segment; those that are thick for their depth take a few.
module oilmix_layer_segments
  use oilmix_coefficients, only: k_profile, oil_profile_at
  use oilmix_constants, only: wp
  implicit none
  private

  public :: allocate_segments, cut_layers

  real(wp), parameter :: least_diffusivity = 1.0e-12_wp  !< [m2 s-1]
  integer, parameter :: spare_segments = 256  !< Beyond one a layer; more than the walls ever need

  type, public :: segment
    real(wp) :: ratio        !< K at the bottom / K at the top [1]
    real(wp) :: log_ratio    !< [1]
    real(wp) :: scale        !< log_ratio / (ratio - 1) [1]
    real(wp) :: resistance   !< The integral of dz / K [s m-1]
    real(wp) :: centre       !< Mean resistance to the top / resistance [1]
    real(wp) :: upper = 0.0_wp, lower = 0.0_wp  !< Offsets of its ends from the layer's top [m]
  end type segment

  type, public :: layer_segments
    type(segment), allocatable :: pieces(:)  !< From the surface down
    integer, allocatable :: last(:)          !< (0:layers) each layer's last segment
    real(wp), allocatable :: to_top(:), to_bottom(:)  !< (layer) mean resistance to each face
    integer :: zone_layer = 0    !< The layer in which the breaking zone ends
    integer :: zone_segment = 0  !< The zone's last segment
  end type layer_segments

contains

  pure subroutine allocate_segments(layers, segments)
    integer, intent(in) :: layers
    type(layer_segments), intent(out) :: segments

    allocate (segments%pieces(layers + spare_segments), segments%last(0:layers), &
              segments%to_top(layers), segments%to_bottom(layers))
  end subroutine allocate_segments

  !> K takes the values `diffusivity` at the interfaces; between them it follows `profile`, scaled
  !> down to fit, plus a linear remainder.
  pure subroutine cut_layers(profile, layers, thickness, diffusivity, zone_depth, segments, growth)
    type(k_profile), intent(in) :: profile
    integer, intent(in) :: layers
    real(wp), intent(in) :: thickness(layers)      !< [m]
    real(wp), intent(in) :: diffusivity(0:layers)  !< [m2 s-1]
    real(wp), intent(in) :: zone_depth             !< Of the breaking zone; 0 for none [m]
    type(layer_segments), intent(inout) :: segments
    real(wp), intent(in), optional :: growth  !< For finer cuts: the greatest length over depth [1]

    type(segment) :: piece
    real(wp) :: top, smooth(2), rough(2), rest(2), fit, upper, lower, ends(2), length, resistance
    logical :: curved
    integer :: k, count

    segments%zone_layer = 0
    segments%zone_segment = 0
    segments%last(0) = 0
    count = 0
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
      upper = 0.0_wp
      resistance = 0.0_wp
      do while (upper < thickness(k))
        lower = segment_end()
        length = lower - upper
        ends(1) = ends(2)
        ends(2) = max(fit*rough(2) + rest(2), least_diffusivity)
        if (lower < thickness(k)) ends(2) = diffusivity_at(lower)
        piece = linear_segment(length, ends)
        if (curved) piece%resistance = piece%resistance*curvature_factor()
        piece%upper = upper
        piece%lower = lower
        if (upper <= 0.0_wp) then
          segments%to_top(k) = piece%resistance*piece%centre
          segments%to_bottom(k) = piece%resistance*(1.0_wp - piece%centre)
        else
          segments%to_top(k) = (upper*segments%to_top(k) &
                                + length*(resistance + piece%resistance*piece%centre))/lower
          segments%to_bottom(k) = (upper*(segments%to_bottom(k) + piece%resistance) &
                                   + length*piece%resistance*(1.0_wp - piece%centre))/lower
        end if
        resistance = resistance + piece%resistance
        count = count + 1
        segments%pieces(count) = piece
        if (upper < zone_depth - top) then
          segments%zone_layer = k
          segments%zone_segment = count
        end if
        upper = lower
      end do
      segments%last(k) = count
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
      if (present(growth)) reach = min(reach, growth*(depth + 0.1_wp))
      if (profile%bed_height > 0.0_wp) then
        height = max(profile%water_depth - depth, 0.0_wp)
        reach = min(reach, max(height - 0.75_wp*profile%bed_height, min( &
                    2.0_wp/3.0_wp*(height + profile%bed_roughness), 0.2_wp*profile%bed_height)))
      end if
      offset = min(upper + max(reach, 1.0e-3_wp*thickness(k)), thickness(k))
      if (count >= k + spare_segments - 2) offset = thickness(k)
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
  end subroutine cut_layers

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
end module oilmix_layer_segments
