!> One backward-Euler step of rising, mixing and breakup together.
!>
!> The flux between two layers is the constant one that their means and shapes imply. It is
!> zero for the equilibrium profile on any grid, central as w goes to 0 and upwind as K does.
!> The elimination only adds positive numbers, so it keeps mass and sign at any time step.
module oilmix_transport
  use oilmix_constants, only: wp, max_classes, usual_bins
  use oilmix_layer_shapes, only: layer_shapes
  implicit none
  private

  public :: allocate_factors, factorise, solve, reach

  real(wp), parameter :: nothing = 1.0e-100_wp  !< Flushed to 0, short of subnormals [kg m-3]

  !> With r the mass in and under a layer, r(k - 1) gains up(k) r(k), and
  !> c(k) = own(k) r(k) + down(k) c(k - 1). All are (class, layer).
  type, public :: factors
    real(wp), allocatable :: up(:, :), down(:, :), own(:, :)
  end type factors

contains

  pure subroutine allocate_factors(classes, layers, system)
    integer, intent(in) :: classes, layers
    type(factors), intent(out) :: system

    allocate (system%up(classes, layers), system%down(classes, layers), system%own(classes, layers))
    system%down(:, 1) = 0.0_wp  ! Nothing lies above the first layer
  end subroutine allocate_factors

  !> Eliminates from the bed up, for classes `first` to `last`.
  pure subroutine factorise(classes, layers, first, last, thickness, shapes, inverse_speeds, &
                            time_step, breaking_layers, broken, surfaced, deposited, system)
    integer, intent(in) :: classes, layers, first, last
    real(wp), intent(in) :: thickness(layers)        !< [m]
    type(layer_shapes), intent(in) :: shapes
    !> (class, layer), or one profile for all layers [s m-1]
    real(wp), contiguous, intent(in) :: inverse_speeds(:, :)
    real(wp), intent(in) :: time_step                !< Of transport; 0 for none [s]
    integer, intent(in) :: breaking_layers
    real(wp), intent(in) :: broken(classes, breaking_layers)  !< Per step and concentration [m]
    real(wp), intent(in) :: surfaced(classes), deposited(classes)  !< Likewise at each end [m]
    type(factors), intent(inout) :: system

    associate (profiles => size(inverse_speeds, 2), segments => shapes%segments)
      if (last - first + 1 == usual_bins) then
        call eliminate(usual_bins, first - 1, classes, layers, profiles, breaking_layers, &
                       time_step, thickness, shapes%over_top, shapes%over_bottom, segments%to_top, &
                       segments%to_bottom, inverse_speeds, broken, surfaced, deposited, system%up, &
                       system%down, system%own)
      else
        call eliminate(last - first + 1, first - 1, classes, layers, profiles, breaking_layers, &
                       time_step, thickness, shapes%over_top, shapes%over_bottom, segments%to_top, &
                       segments%to_bottom, inverse_speeds, broken, surfaced, deposited, system%up, &
                       system%down, system%own)
      end if
    end associate
  end subroutine factorise

  !> Across an interface the downward flux is (below * c_upper - above * c_lower) / resistance,
  !> with `above` and `below` each layer's mean over the value at the interface.
  pure subroutine eliminate(classes, skipped, width, layers, profiles, breaking_layers, time_step, &
                            thickness, over_top, over_bottom, to_top, to_bottom, inverse, broken, &
                            surfaced, deposited, up, down, own)
    integer, value :: classes, skipped, width  !< To eliminate, before those, and in all
    integer, value :: layers, profiles, breaking_layers
    real(wp), value :: time_step
    real(wp), dimension(layers), intent(in) :: thickness, to_top, to_bottom
    real(wp), dimension(1 - skipped:width - skipped, layers), intent(in) :: over_top, over_bottom
    real(wp), intent(in) :: inverse(1 - skipped:width - skipped, profiles)
    real(wp), intent(in) :: broken(1 - skipped:width - skipped, breaking_layers)
    real(wp), dimension(1 - skipped:width - skipped), intent(in) :: surfaced, deposited
    real(wp), dimension(1 - skipped:width - skipped, layers), intent(inout) :: up, down, own

    real(wp) :: held(max_classes)  ! Mass kept in and under a layer per unit concentration [m]
    real(wp) :: resistance(max_classes)  ! [s m-1]
    real(wp) :: rising, pivot
    integer :: k, i

    held(:classes) = thickness(layers) + deposited(1:classes)
    do k = layers, 2, -1
      if (k <= breaking_layers) held(:classes) = held(:classes) + broken(1:classes, k)
      associate (above => over_bottom(1:classes, k - 1), below => over_top(1:classes, k))
        if (profiles == 1) then
          resistance(:classes) = over_speed(above - below, inverse(1:classes, 1), &
                                            to_bottom(k - 1) + to_top(k))
        else  ! The speed may differ between the layers, even in its sign
          resistance(:classes) &
            = below*over_speed(above - 1.0_wp, inverse(1:classes, k - 1), to_bottom(k - 1)) &
              + above*over_speed(1.0_wp - below, inverse(1:classes, k), to_top(k))
        end if
      end associate
      do i = 1, classes
        rising = time_step*over_bottom(i, k - 1)
        pivot = 1.0_wp/(held(i)*resistance(i) + rising)
        up(i, k) = rising*pivot
        down(i, k) = time_step*over_top(i, k)*pivot
        own(i, k) = resistance(i)*pivot
        held(i) = thickness(k - 1) + held(i)*down(i, k)
      end do
    end do
    if (breaking_layers > 0) held(:classes) = held(:classes) + broken(1:classes, 1)
    own(1:classes, 1) = 1.0_wp/(held(:classes) + surfaced(1:classes))
  end subroutine eliminate

  !> A contrast over the speed that causes it, or its limit where the contrast has lost its digits.
  elemental real(wp) function over_speed(contrast, inverse_speed, limit)
    real(wp), intent(in) :: contrast, inverse_speed, limit

    real(wp) :: neutral

    neutral = 0.5_wp + sign(0.5_wp, 1.0e-7_wp - abs(contrast))  ! A branch would not vectorise
    over_speed = neutral*limit + (1.0_wp - neutral)*contrast*inverse_speed
  end function over_speed

  pure subroutine solve(classes, layers, thickness, system, breaking_layers, broken, bins, &
                        daughters, concentration, eroded)
    integer, intent(in) :: classes, layers, breaking_layers, bins
    real(wp), intent(in) :: thickness(layers)
    type(factors), intent(in) :: system
    real(wp), contiguous, intent(in) :: broken(:, :)         !< (class, layer), as the factors are
    real(wp), intent(in), optional :: daughters(bins, bins)  !< Needed with breaking layers
    !> (class, layer); any classes past `classes` are left alone
    real(wp), contiguous, intent(inout) :: concentration(:, :)
    real(wp), intent(in), optional :: eroded(classes)        !< Enters the last layer [kg m-2]

    concentration(:classes, layers) = concentration(:classes, layers)*thickness(layers)
    if (present(eroded)) concentration(:classes, layers) = concentration(:classes, layers) + eroded
    associate (width => size(broken, 1), stride => size(concentration, 1))
      if (bins == usual_bins) then
        call sweep(1, usual_bins, width, stride, layers, thickness, system%up, system%down, &
                   system%own, breaking_layers, broken, concentration, daughters)
      else
        call sweep(1, bins, width, stride, layers, thickness, system%up, system%down, system%own, &
                   breaking_layers, broken, concentration, daughters)
      end if
      if (classes == bins) return
      call sweep(bins + 1, classes, width, stride, layers, thickness, system%up, system%down, &
                 system%own, 0, broken, concentration)
    end associate
  end subroutine solve

  !> `c` holds masses on the way up, as its last layer does on entry, and concentrations on the
  !> way down.
  pure subroutine sweep(first, last, width, stride, layers, thickness, up, down, own, coupled, &
                        broken, c, daughters)
    integer, value :: first, last, width, stride, layers
    integer, value :: coupled  !< The layers in which the classes break into each other
    real(wp), intent(in) :: thickness(layers), broken(width, coupled)
    real(wp), dimension(width, layers), intent(in) :: up, down, own
    real(wp), intent(inout) :: c(stride, layers)
    real(wp), intent(in), optional :: daughters(last, last)

    real(wp) :: value
    integer :: k, i

    do k = layers - 1, max(coupled, 1), -1
      c(first:last, k) = c(first:last, k)*thickness(k) + up(first:last, k + 1)*c(first:last, k + 1)
    end do
    do k = 1, coupled - 1
      c(first:last, k) = c(first:last, k)*thickness(k)
    end do
    if (coupled == 0) then
      c(first:last, 1) = flushed(own(first:last, 1)*c(first:last, 1))
    else  ! Fragments only go to smaller bins, so these layers are solved largest bin first.
      !GCC$ unroll 8
      do i = last, first, -1
        value = c(i, coupled)
        do k = coupled - 1, 1, -1
          value = c(i, k) + up(i, k + 1)*value
          c(i, k) = value
        end do
        value = 0.0_wp
        do k = 1, coupled
          value = flushed(down(i, k)*value + own(i, k)*c(i, k))
          c(i, k) = value
          c(:i - 1, k) = c(:i - 1, k) + daughters(:i - 1, i)*(broken(i, k)*value)
        end do
      end do
    end if
    do k = max(coupled, 1) + 1, layers
      do i = first, last
        c(i, k) = flushed(own(i, k)*c(i, k) + down(i, k)*c(i, k - 1))
      end do
    end do
  end subroutine sweep

  elemental real(wp) function flushed(concentration)
    real(wp), intent(in) :: concentration

    flushed = merge(concentration, 0.0_wp, concentration >= nothing)
  end function flushed

  !> For classes that all rise, the last layer that can matter in this step. What lies or would
  !> arrive under it is a negligible share of the top layer's concentration, and is left in place.
  pure integer function reach(classes, layers, thickness, diffusivity, time_step, fed_depth, &
                              negligible, concentration)
    integer, intent(in) :: classes, layers
    real(wp), intent(in) :: thickness(layers), diffusivity(0:layers), time_step
    real(wp), intent(in) :: fed_depth  !< To which a slick is entrained [m]
    real(wp), intent(in) :: negligible !< [1]
    real(wp), intent(in) :: concentration(classes*layers)

    integer, parameter :: run = 32  ! Values that are searched at once, in vectors
    real(wp) :: at_top, least, there, passed, exchange, top
    integer :: k, searched, deepest, fed

    at_top = sum(concentration(:classes))
    least = negligible*at_top
    do searched = classes*layers, run, -run
      if (count(concentration(searched - run + 1:searched) > least) > 0) exit
    end do
    do deepest = searched, 1, -1
      if (concentration(deepest) > least) exit
    end do
    deepest = max(deepest - 1, 0)/classes + 1
    top = 0.0_wp
    do fed = 1, layers - 1
      if (top >= fed_depth) exit
      top = top + thickness(fed)
    end do
    ! From a layer that may hold as much as the top one, `passed` bounds the share in each below it.
    k = max(deepest, fed)
    if (fed > 1) k = max(deepest - 3, fed)  ! A slick's oil thins out with depth
    passed = 1.0_wp
    do reach = k, layers - 1
      if (reach >= deepest .and. passed <= negligible) exit
      exchange = 4.0_wp*time_step*diffusivity(reach)/(thickness(reach) + thickness(reach + 1))
      passed = passed*min(exchange/thickness(reach + 1), 1.0_wp)
      if (reach >= deepest) cycle
      there = sum(concentration(reach*classes + 1:(reach + 1)*classes))
      passed = max(passed, there/max(at_top, there, nothing))
    end do
  end function reach
end module oilmix_transport
