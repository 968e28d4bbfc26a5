!> How the wind and the waves carry the oil of one column, beside the host's own current.
module oilmix_column_drift
  use oilmix_breakers, only: breaker_height, turnover_rate
  use oilmix_column_work, only: column_work, prepare_speeds
  use oilmix_constants, only: wp, max_classes
  use oilmix_fed_profile, only: cross_segment
  use oilmix_layer_segments, only: cut_layers
  use oilmix_model_setup, only: oilmix_model
  use oilmix_state_layout, only: state_layout, oil_in
  use oilmix_water_column, only: water_column
  implicit none
  private

  public :: column_drift, mean_fading

  real(wp), parameter :: growth = 0.2_wp  !< Of the segments with depth; the drift fades quickly [1]

contains

  !> A class's drift is the Stokes profile weighted by where the class sits in the layer: by the
  !> profile that breakers feed, and below them or in a calm by its equilibrium shape.
  pure subroutine column_drift(model, column, concentration, windage, stokes_share, work, slick, &
                               speeds)
    type(oilmix_model), intent(in) :: model
    type(water_column), intent(in) :: column
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), intent(out) :: windage  !< Of the slick, along the wind [m s-1]
    real(wp), contiguous, intent(inout) :: stokes_share(:, :)  !< (class, layer) of the surface's
    type(column_work), intent(inout) :: work
    real(wp), intent(in), optional :: slick(:)
    real(wp), intent(inout), optional :: speeds(:, :)  !< (class, layer) of rising [m s-1]

    real(wp), dimension(max_classes) :: excess, mean, weights, weighted
    real(wp) :: depth, top
    integer :: k, s, classes

    classes = model%layout%particles
    windage = model%settings%slick%windage*column%wind_speed
    depth = 0.0_wp
    if (model%tables%slick%active .and. turnover_rate(column%wind_speed) > 0.0_wp) then
      depth = min(breaker_height(column), sum(column%thickness(:column%layers)))
    end if
    work%layers = column%layers
    call prepare_speeds(model, column, 1, concentration, work, slick)
    call cut_layers(column%profile, column%layers, column%thickness, column%diffusivity, depth, &
                    work%shapes%segments, growth)
    top = 0.0_wp
    excess(:classes) = 0.0_wp
    do k = 1, column%layers
      associate (segments => work%shapes%segments, &
                 rising => work%rise%speeds(:, min(k, size(work%rise%speeds, 2))))
        if (k > segments%zone_layer) excess(:classes) = 1.0_wp
        weights(:classes) = 0.0_wp
        weighted(:classes) = 0.0_wp
        do s = segments%last(k - 1) + 1, segments%last(k)
          associate (piece => segments%pieces(s))
            call cross_segment(piece, top, depth, classes, rising, excess, mean)
            mean(:classes) = mean(:classes)*(piece%lower - piece%upper)
            weights(:classes) = weights(:classes) + mean(:classes)
            weighted(:classes) = weighted(:classes) + mean(:classes)*mean_fading( &
                                 top + piece%upper, top + piece%lower, &
                                 column%forcing%stokes_decay_depth)
          end associate
        end do
        stokes_share(:classes, k) = weighted(:classes)/weights(:classes)
        call follow_the_oil(model%layout, concentration(:, k), stokes_share(:, k))
        if (present(speeds)) then
          speeds(:classes, k) = rising
          call follow_the_oil(model%layout, concentration(:, k), speeds(:, k))
        end if
      end associate
      top = top + column%thickness(k)
    end do
  end subroutine column_drift

  !> The mean of exp(-depth / decay_depth) between two depths [1].
  pure real(wp) function mean_fading(upper, lower, decay_depth) result(mean)
    real(wp), intent(in) :: upper, lower, decay_depth  !< [m]

    real(wp) :: extent

    mean = 0.0_wp
    if (upper >= 50.0_wp*decay_depth .or. decay_depth < 1.0e-9_wp) return
    extent = max((lower - upper)/decay_depth, 1.0e-8_wp)
    mean = exp(-upper/decay_depth)*min((1.0_wp - exp(-min(extent, 50.0_wp)))/extent, 1.0_wp)
  end function mean_fading

  !> The weathering tracers take the mean over the oil that they describe.
  pure subroutine follow_the_oil(layout, concentration, values)
    type(state_layout), intent(in) :: layout
    real(wp), intent(in) :: concentration(:)
    real(wp), intent(inout) :: values(:)  !< (class)

    real(wp) :: weights(layout%particles)

    if (layout%tracers%count == 0) return
    weights = concentration(:layout%particles) + 1.0e-100_wp
    values(layout%tracers%first:) = oil_in(layout, weights*values(:layout%particles)) &
                                    /oil_in(layout, weights)
  end subroutine follow_the_oil
end module oilmix_column_drift
