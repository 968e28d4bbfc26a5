!> Cuts the layers into segments over which K is nearly linear.
!>
!> Most layers are one segment; those that are thick for their depth take a few.
module oilmix_layer_segments
  use oilmix_constants, only: wp
  use oilmix_k_profile, only: k_profile, oil_profile_along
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

  !> In one layer K is `factor` times the profile, plus a line between the two `rest`s.
  type :: layer_fit
    real(wp) :: factor, rest(2)  !< [1], [m2 s-1]
    logical :: curved            !< The layer reaches into a boundary layer
  end type layer_fit

  type, public :: layer_segments
    type(segment), allocatable :: pieces(:)  !< From the surface down
    integer, allocatable :: last(:)          !< (0:layers) each layer's last segment
    real(wp), allocatable :: to_top(:), to_bottom(:)  !< (layer) mean resistance to each face
    integer :: zone_layer = 0    !< The layer in which the breaking zone ends
    integer :: zone_segment = 0  !< The zone's last segment
    ! Work space.
    type(layer_fit), allocatable :: fits(:)    !< (layer)
    real(wp), allocatable :: ends(:, :)        !< (2, segment) K at its top and bottom [m2 s-1]
    real(wp), allocatable :: middles(:)        !< (segment) offset at half its resistance [m]
    real(wp), allocatable, dimension(:) :: depths, smooth, rough  !< (0:segment) profile's samples
  end type layer_segments

contains

  pure subroutine allocate_segments(layers, segments)
    integer, intent(in) :: layers
    type(layer_segments), intent(out) :: segments

    associate (most => layers + spare_segments)
      allocate (segments%pieces(most), segments%last(0:layers), segments%to_top(layers), &
                segments%to_bottom(layers), segments%fits(layers), segments%ends(2, most), &
                segments%middles(most), segments%depths(0:most), segments%smooth(0:most), &
                segments%rough(0:most))
    end associate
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

    ! Each pass is short, so that the divisions of neighbouring segments overlap.
    call place_cuts(profile, layers, thickness, zone_depth, segments%pieces, segments%last, &
                    segments%depths, segments%zone_layer, segments%zone_segment, growth)
    associate (count => segments%last(layers))
      call oil_profile_along(profile, count + 1, segments%depths, segments%smooth, segments%rough)
      call fit_layers(profile, layers, count, thickness, diffusivity, segments%last, &
                      segments%smooth, segments%rough, segments%pieces, segments%fits, &
                      segments%ends)
      call make_linear(layers, count, thickness, segments%last, segments%ends, segments%pieces, &
                       segments%middles, segments%depths)
      call oil_profile_along(profile, count, segments%depths, segments%smooth, segments%rough)
      call add_curvature(layers, count, thickness, segments%last, segments%fits, segments%ends, &
                         segments%middles, segments%rough, segments%pieces)
      call sum_resistances(layers, count, segments%last, segments%pieces, segments%to_top, &
                           segments%to_bottom)
    end associate
  end subroutine cut_layers

  pure subroutine place_cuts(profile, layers, thickness, zone_depth, pieces, last, depths, &
                             zone_layer, zone_segment, growth)
    type(k_profile), intent(in) :: profile
    integer, intent(in) :: layers
    real(wp), intent(in) :: thickness(layers), zone_depth
    type(segment), intent(inout) :: pieces(layers + spare_segments)
    integer, intent(out) :: last(0:layers), zone_layer, zone_segment
    real(wp), intent(out) :: depths(0:layers + spare_segments)  !< Of the segments' ends [m]
    real(wp), intent(in), optional :: growth

    real(wp) :: top, upper, lower
    integer :: k, count

    zone_layer = 0
    zone_segment = 0
    last(0) = 0
    depths(0) = 0.0_wp
    count = 0
    top = 0.0_wp
    do k = 1, layers
      upper = 0.0_wp
      do while (upper < thickness(k))
        lower = segment_end()
        count = count + 1
        pieces(count)%upper = upper
        pieces(count)%lower = lower
        depths(count) = top + lower
        if (upper < zone_depth - top) then
          zone_layer = k
          zone_segment = count
        end if
        upper = lower
      end do
      last(k) = count
      top = top + thickness(k)
    end do

  contains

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
  end subroutine place_cuts

  !> Fits the profile to each layer, and finds K at the ends of its segments.
  pure subroutine fit_layers(profile, layers, count, thickness, diffusivity, last, smooth, rough, &
                             pieces, fits, ends)
    type(k_profile), intent(in) :: profile
    integer, intent(in) :: layers, count, last(0:layers)
    real(wp), intent(in) :: thickness(layers), diffusivity(0:layers)
    real(wp), intent(in) :: smooth(0:count), rough(0:count)  !< At the segments' ends [m2 s-1]
    type(segment), intent(in) :: pieces(count)
    type(layer_fit), intent(out) :: fits(layers)
    real(wp), intent(out) :: ends(2, count)

    real(wp) :: top, factor, upper_rest, lower_rest
    integer :: k, s

    top = 0.0_wp
    do k = 1, layers
      associate (upper => smooth(last(k - 1)), lower => smooth(last(k)))
        factor = 1.0_wp
        if (k > 1 .and. diffusivity(k - 1) < upper) factor = diffusivity(k - 1)/upper
        if (diffusivity(k) < factor*lower .and. (k < layers .or. diffusivity(k) > 0.0_wp)) then
          factor = diffusivity(k)/lower  ! Hosts leave K at 0 on the bed, as on the surface
        end if
        upper_rest = max(diffusivity(k - 1) - factor*upper, 0.0_wp)
        lower_rest = max(diffusivity(k) - factor*lower, 0.0_wp)
      end associate
      if (k == 1) then  ! A wall layer reaches the surface with K = slope * z0
        upper_rest = max(upper_rest, min(profile%background, lower_rest), lower_rest &
                         *profile%surface_roughness/(thickness(1) + profile%surface_roughness))
      end if
      fits(k)%factor = factor
      fits(k)%rest = [upper_rest, lower_rest]
      fits(k)%curved = top < profile%depth .or. top + thickness(k) > profile%water_depth &
                       - profile%bed_height .and. profile%bed_height > 0.0_wp
      ends(1, last(k - 1) + 1) = max(factor*rough(last(k - 1)) + upper_rest, least_diffusivity)
      do s = last(k - 1) + 1, last(k) - 1
        ends(2, s) = fitted(fits(k), rough(s), pieces(s)%lower/thickness(k))
        ends(1, s + 1) = ends(2, s)
      end do
      ends(2, last(k)) = max(factor*rough(last(k)) + lower_rest, least_diffusivity)
      top = top + thickness(k)
    end do
  end subroutine fit_layers

  !> K inside a layer [m2 s-1].
  pure real(wp) function fitted(fit, of_profile, place)
    type(layer_fit), intent(in) :: fit
    real(wp), intent(in) :: of_profile  !< The profile's own K there [m2 s-1]
    real(wp), intent(in) :: place       !< From 0 at the top to 1 at the bottom [1]

    fitted = max(fit%factor*of_profile + fit%rest(1) + (fit%rest(2) - fit%rest(1))*place, &
                 least_diffusivity)
  end function fitted

  !> Each segment as it would be with a linear K, and the middle of its resistance.
  pure subroutine make_linear(layers, count, thickness, last, ends, pieces, middles, depths)
    integer, intent(in) :: layers, count, last(0:layers)
    real(wp), intent(in) :: thickness(layers), ends(2, count)
    type(segment), intent(inout) :: pieces(count)
    real(wp), intent(out) :: middles(count), depths(count)  !< From the layer's top; the surface [m]

    real(wp) :: top
    integer :: k, s

    do s = 1, count
      associate (piece => pieces(s), length => pieces(s)%lower - pieces(s)%upper)
        piece%ratio = ends(2, s)/ends(1, s)
        if (abs(ends(2, s) - ends(1, s)) <= 1.0e-14_wp*ends(1, s)) piece%ratio = 1.0_wp
        piece%resistance = length/ends(1, s)
        middles(s) = piece%upper + length/(1.0_wp + sqrt(piece%ratio))
      end associate
    end do
    do s = 1, count
      pieces(s)%log_ratio = log(pieces(s)%ratio)
    end do
    top = 0.0_wp
    do k = 1, layers
      do s = last(k - 1) + 1, last(k)
        depths(s) = top + middles(s)
        associate (piece => pieces(s))
          piece%scale = 1.0_wp
          if (abs(piece%log_ratio) > 0.0_wp) piece%scale = piece%log_ratio/(piece%ratio - 1.0_wp)
          piece%resistance = piece%resistance*piece%scale
          if (abs(piece%log_ratio) > 1.0e-3_wp) then
            piece%centre = (piece%ratio*piece%scale - 1.0_wp)/piece%log_ratio
          else
            piece%centre = 0.5_wp + piece%log_ratio/12.0_wp
          end if
        end associate
      end do
      top = top + thickness(k)
    end do
  end subroutine make_linear

  !> Simpson's rule for the true resistance over the linear one, on the scale of resistance.
  pure subroutine add_curvature(layers, count, thickness, last, fits, ends, middles, rough, pieces)
    integer, intent(in) :: layers, count, last(0:layers)
    real(wp), intent(in) :: thickness(layers), ends(2, count), middles(count)
    type(layer_fit), intent(in) :: fits(layers)
    real(wp), intent(in) :: rough(count)  !< The profile's K at the middles [m2 s-1]
    type(segment), intent(inout) :: pieces(count)

    real(wp) :: factor
    integer :: k, s

    do k = 1, layers
      if (.not. fits(k)%curved) cycle
      do s = last(k - 1) + 1, last(k)
        factor = ends(1, s)*sqrt(pieces(s)%ratio)/fitted(fits(k), rough(s), middles(s)/thickness(k))
        pieces(s)%resistance = pieces(s)%resistance &
                               *min(max((1.0_wp + 2.0_wp*factor)/3.0_wp, 0.5_wp), 2.0_wp)
      end do
    end do
  end subroutine add_curvature

  pure subroutine sum_resistances(layers, count, last, pieces, to_top, to_bottom)
    integer, intent(in) :: layers, count, last(0:layers)
    type(segment), intent(in) :: pieces(count)
    real(wp), intent(out) :: to_top(layers), to_bottom(layers)

    real(wp) :: above
    integer :: k, s

    do k = 1, layers
      above = pieces(last(k - 1) + 1)%resistance
      to_top(k) = above*pieces(last(k - 1) + 1)%centre
      to_bottom(k) = above*(1.0_wp - pieces(last(k - 1) + 1)%centre)
      do s = last(k - 1) + 2, last(k)
        associate (upper => pieces(s)%upper, lower => pieces(s)%lower, &
                   own => pieces(s)%resistance, centre => pieces(s)%centre)
          to_top(k) = (upper*to_top(k) + (lower - upper)*(above + own*centre))/lower
          to_bottom(k) = (upper*(to_bottom(k) + own) + (lower - upper)*own*(1.0_wp - centre))/lower
          above = above + own
        end associate
      end do
    end do
  end subroutine sum_resistances
end module oilmix_layer_segments
