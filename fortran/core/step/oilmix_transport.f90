!> One backward-Euler step of rising, mixing and breakup together.
!>
!> The flux between two layers is the constant one that their means and shapes imply. It is
!> zero for the equilibrium profile on any grid, central as w goes to 0 and upwind as K does.
!> The elimination only adds positive numbers, so it keeps mass and sign at any time step.
module oilmix_transport
  use oilmix_constants, only: wp, max_classes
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

    real(wp) :: held(max_classes)  ! Mass kept in and under a layer per unit concentration [m]
    real(wp) :: resistance(max_classes)  ! [s m-1]
    integer :: k

    held(first:last) = thickness(layers) + deposited(first:last)
    do k = layers, 2, -1
      if (k <= breaking_layers) held(first:last) = held(first:last) + broken(first:last, k)
      associate (above => shapes%over_bottom(first:last, k - 1), &
                 below => shapes%over_top(first:last, k), &
                 upper => shapes%segments%to_bottom(k - 1), lower => shapes%segments%to_top(k))
        if (size(inverse_speeds, 2) == 1) then
          call resist(last - first + 1, above, below, inverse_speeds(first:, 1), upper + lower, &
                      resistance)
        else
          call resist_between(last - first + 1, above, below, inverse_speeds(first:, k - 1), &
                              inverse_speeds(first:, k), upper, lower, resistance)
        end if
        call eliminate(last - first + 1, above, below, resistance, time_step, thickness(k - 1), &
                       held(first:last), system%up(first:last, k), system%down(first:last, k), &
                       system%own(first:last, k))
      end associate
    end do
    if (breaking_layers > 0) held(first:last) = held(first:last) + broken(first:last, 1)
    system%own(first:last, 1) = 1.0_wp/(held(first:last) + surfaced(first:last))
  end subroutine factorise

  !> Across one interface the downward flux is (below * c_upper - above * c_lower) / resistance.
  pure subroutine resist(classes, above, below, inverse_speeds, neutral, resistance)
    integer, intent(in) :: classes
    real(wp), dimension(classes), intent(in) :: above, below  !< Mean / value at the interface
    real(wp), intent(in) :: inverse_speeds(classes), neutral
    real(wp), intent(out) :: resistance(classes)

    resistance = over_speed(above - below, inverse_speeds, neutral)
  end subroutine resist

  !> The same where the speed differs between the layers, even in its sign.
  pure subroutine resist_between(classes, above, below, upper_inverse, lower_inverse, &
                                 upper_neutral, lower_neutral, resistance)
    integer, intent(in) :: classes
    real(wp), dimension(classes), intent(in) :: above, below, upper_inverse, lower_inverse
    real(wp), intent(in) :: upper_neutral, lower_neutral
    real(wp), intent(out) :: resistance(classes)

    resistance = below*over_speed(above - 1.0_wp, upper_inverse, upper_neutral) &
                 + above*over_speed(1.0_wp - below, lower_inverse, lower_neutral)
  end subroutine resist_between

  !> A contrast over the speed that causes it, or its limit where the contrast has lost its digits.
  elemental real(wp) function over_speed(contrast, inverse_speed, limit)
    real(wp), intent(in) :: contrast, inverse_speed, limit

    real(wp) :: neutral

    neutral = 0.5_wp + sign(0.5_wp, 1.0e-7_wp - abs(contrast))  ! A branch would not vectorise
    over_speed = neutral*limit + (1.0_wp - neutral)*contrast*inverse_speed
  end function over_speed

  pure subroutine eliminate(classes, above, below, resistance, time_step, upper_thickness, held, &
                            up, down, own)
    integer, intent(in) :: classes
    real(wp), dimension(classes), intent(in) :: above, below, resistance
    real(wp), intent(in) :: time_step, upper_thickness
    real(wp), intent(inout) :: held(classes)
    real(wp), dimension(classes), intent(out) :: up, down, own

    real(wp) :: rising, inverse
    integer :: i

    do i = 1, classes
      rising = time_step*above(i)
      inverse = 1.0_wp/(held(i)*resistance(i) + rising)
      up(i) = rising*inverse
      down(i) = time_step*below(i)*inverse
      own(i) = resistance(i)*inverse
      held(i) = upper_thickness + held(i)*down(i)
    end do
  end subroutine eliminate

  pure subroutine solve(classes, layers, thickness, system, breaking_layers, broken, bins, &
                        daughters, concentration, eroded)
    integer, intent(in) :: classes, layers, breaking_layers, bins
    real(wp), intent(in) :: thickness(layers)
    type(factors), intent(in) :: system
    real(wp), intent(in) :: broken(classes, breaking_layers)
    real(wp), intent(in), optional :: daughters(bins, bins)  !< Needed with breaking layers
    !> (class, layer); any classes past `classes` are left alone
    real(wp), contiguous, intent(inout) :: concentration(:, :)
    real(wp), intent(in), optional :: eroded(classes)        !< Enters the last layer [kg m-2]

    call sweep(system%up, system%down, system%own, size(concentration, 1), concentration)

  contains

    !> `c` holds masses on the way up and concentrations on the way down.
    pure subroutine sweep(up, down, own, stride, c)
      real(wp), dimension(classes, layers), intent(in) :: up, down, own
      integer, intent(in) :: stride
      real(wp), intent(inout) :: c(stride, layers)

      real(wp) :: value
      integer :: k, i, coupled

      coupled = max(breaking_layers, 1)
      c(:classes, layers) = c(:classes, layers)*thickness(layers)
      if (present(eroded)) c(:classes, layers) = c(:classes, layers) + eroded
      do k = layers - 1, 1, -1
        if (k >= coupled) then
          c(:classes, k) = c(:classes, k)*thickness(k) + up(:, k + 1)*c(:classes, k + 1)
        else
          c(:classes, k) = c(:classes, k)*thickness(k)
        end if
      end do
      ! Fragments only go to smaller bins, so the breaking layers are solved largest bin first.
      do i = classes, 1, -1
        do k = coupled - 1, 1, -1
          c(i, k) = c(i, k) + up(i, k + 1)*c(i, k + 1)
        end do
        value = 0.0_wp
        do k = 1, coupled
          if (k > 1) value = down(i, k)*value
          value = value + own(i, k)*c(i, k)
          if (value < nothing) value = 0.0_wp
          c(i, k) = value
          if (k > breaking_layers .or. i > bins .or. value <= 0.0_wp) cycle
          c(:i - 1, k) = c(:i - 1, k) + daughters(:i - 1, i)*(broken(i, k)*value)
        end do
      end do
      do k = coupled + 1, layers
        do i = 1, classes
          value = own(i, k)*c(i, k) + down(i, k)*c(i, k - 1)
          c(i, k) = merge(value, 0.0_wp, value >= nothing)
        end do
      end do
    end subroutine sweep
  end subroutine solve

  !> For classes that all rise, the last layer that can matter in this step. What lies or would
  !> arrive under it is below the round-off of the greatest concentration, and is left in place.
  pure integer function reach(classes, layers, thickness, diffusivity, time_step, fed_depth, &
                              concentration)
    integer, intent(in) :: classes, layers
    real(wp), intent(in) :: thickness(layers), diffusivity(0:layers), time_step
    real(wp), intent(in) :: fed_depth  !< To which a slick is entrained [m]
    real(wp), intent(in) :: concentration(classes, layers)

    real(wp) :: negligible, passed, exchange, top
    integer :: k

    negligible = 1.0e-18_wp*sum(concentration(:, 1))
    do reach = layers, 2, -1
      if (any(concentration(:, reach) > negligible)) exit
    end do
    top = 0.0_wp
    do k = 1, layers - 1
      if (top >= fed_depth) exit
      top = top + thickness(k)
      reach = max(reach, k + 1)
    end do
    passed = 1.0_wp
    do while (reach < layers .and. passed > 1.0e-18_wp)
      exchange = 4.0_wp*time_step*diffusivity(reach)/(thickness(reach) + thickness(reach + 1))
      passed = passed*min(exchange/thickness(reach + 1), 1.0_wp)
      reach = reach + 1
    end do
  end function reach
end module oilmix_transport
