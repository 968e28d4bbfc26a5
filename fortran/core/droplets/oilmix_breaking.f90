!> Breakup in a column: where and how fast each bin breaks. The transport's solve takes the step.
module oilmix_breaking
  use oilmix_breakup, only: breakup_tables, add_turbulent_loss
  use oilmix_constants, only: wp, max_bins
  use oilmix_layer_shapes, only: layer_shapes
  use oilmix_water_column, only: water_column
  use oilmix_wind_waves, only: whitecap_cover
  implicit none
  private

  public :: allocate_breaking_work, find_breaking_zone, find_breaking_rates, breaking_mass
  public :: scale_breaking, add_breaking_tendency

  type, public :: breaking_work
    real(wp) :: depth = 0.0_wp        !< Of the breaking zone; 0 when it is idle [m]
    real(wp) :: activity = 0.0_wp     !< Share of the time for which its water is in a breaker [1]
    real(wp) :: dissipation = 0.0_wp  !< In a breaker [m2 s-3]
    real(wp), allocatable :: in_zone(:)    !< (bin) rate at which mass leaves it there [s-1]
    integer :: layers = 0                  !< Down to the last in which anything breaks
    real(wp), allocatable :: rates(:, :)   !< (class, layer) for the layer's mean [s-1]
    real(wp), allocatable :: broken(:, :)  !< (class, layer) in a substep, per concentration [m]
  end type breaking_work

contains

  pure subroutine allocate_breaking_work(bins, classes, layers, work)
    integer, intent(in) :: bins, classes, layers
    type(breaking_work), intent(out) :: work

    allocate (work%in_zone(bins), work%rates(classes, layers), work%broken(classes, layers))
  end subroutine allocate_breaking_work

  !> Liu et al.'s breaking layer, which a host's own dissipation replaces.
  pure subroutine find_breaking_zone(tables, column, work)
    type(breakup_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    type(breaking_work), intent(inout) :: work

    work%activity = 1.0_wp
    if (.not. tables%active) then
      work%activity = 0.0_wp
    else if (associated(column%dissipation) .and. .not. tables%settings%keep_breaking_layer) then
      work%activity = 0.0_wp
    else if (tables%whitecaps) then
      work%activity = whitecap_cover(column%wind_speed)
    end if
    work%depth = merge(tables%settings%layer_depth, 0.0_wp, work%activity > 0.0_wp)
    work%dissipation = tables%settings%dissipation
    if (tables%active) work%in_zone = work%activity*tables%breaking_loss
  end subroutine find_breaking_zone

  !> The rates of classes `first` to `last`, down to the last layer that has any.
  pure subroutine find_breaking_rates(tables, column, layers, shapes, first, last, work)
    type(breakup_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    integer, intent(in) :: layers, first, last
    type(layer_shapes), intent(in) :: shapes
    type(breaking_work), intent(inout) :: work

    real(wp) :: turbulent_rates(max_bins)
    logical :: turbulent, breaks
    integer :: k, bins, last_bin, zone_layer

    turbulent = associated(column%dissipation) .and. tables%active
    bins = size(work%in_zone)
    last_bin = min(last, bins)
    zone_layer = merge(shapes%segments%zone_layer, 0, tables%active)
    work%layers = zone_layer
    do k = 1, merge(layers, zone_layer, turbulent)
      associate (rates => work%rates(first:last_bin, k))
        work%rates(first:last, k) = 0.0_wp
        if (k <= zone_layer) rates = work%in_zone(first:last_bin)
        if (k == zone_layer) rates = rates*shapes%zone_share(first:last_bin)
        if (.not. turbulent) cycle
        turbulent_rates(:bins) = 0.0_wp
        call add_turbulent_loss(tables, column%dissipation(k), turbulent_rates(:bins), breaks)
        rates = rates + turbulent_rates(first:last_bin)
        if (breaks) work%layers = max(work%layers, k)
      end associate
    end do
  end subroutine find_breaking_rates

  !> Roughly the oil that breaks in one step [kg m-2].
  pure real(wp) function breaking_mass(column, time_step, concentration, work) result(mass)
    type(water_column), intent(in) :: column
    real(wp), intent(in) :: time_step
    real(wp), contiguous, intent(in) :: concentration(:, :)
    type(breaking_work), intent(in) :: work

    integer :: k

    mass = 0.0_wp
    do k = 1, work%layers
      mass = mass + column%thickness(k)*sum(min(work%rates(:, k)*time_step, 1.0_wp) &
                                            *concentration(:size(work%rates, 1), k))
    end do
  end function breaking_mass

  pure subroutine scale_breaking(column, step, first, last, work)
    type(water_column), intent(in) :: column
    real(wp), intent(in) :: step  !< [s]
    integer, intent(in) :: first, last
    type(breaking_work), intent(inout) :: work

    integer :: k

    do k = 1, work%layers
      work%broken(first:last, k) = work%rates(first:last, k)*(step*column%thickness(k))
    end do
  end subroutine scale_breaking

  pure subroutine add_breaking_tendency(tables, work, concentration, tendency)
    type(breakup_tables), intent(in) :: tables
    type(breaking_work), intent(in) :: work
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), contiguous, intent(inout) :: tendency(:, :)

    real(wp) :: broken
    integer :: i, k

    do k = 1, work%layers
      do i = 2, size(work%in_zone)
        broken = work%rates(i, k)*concentration(i, k)
        tendency(i, k) = tendency(i, k) - broken
        tendency(:i - 1, k) = tendency(:i - 1, k) + tables%daughters(:i - 1, i)*broken
      end do
    end do
  end subroutine add_breaking_tendency
end module oilmix_breaking
