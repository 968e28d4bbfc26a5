!> A coat does not protect a droplet: it breaks as often as a bare one, and sheds its mineral.
module oilmix_shedding
  use oilmix_ballast_classes, only: ballast_classes, nearest_bin
  use oilmix_breakers, only: turnover_rate
  use oilmix_breaking, only: breaking_work
  use oilmix_breakup, only: breakup_tables
  use oilmix_configuration, only: oilmix_settings
  use oilmix_constants, only: wp
  use oilmix_layer_shapes, only: layer_shapes
  use oilmix_state_layout, only: state_layout
  use oilmix_water_column, only: water_column
  implicit none
  private

  public :: tabulate_shedding, find_shedding_rates, shed_mineral, add_shedding_tendency

  !> Arrays are by aggregate class.
  type, public :: shedding_tables
    logical :: active = .false.
    logical :: in_crests = .false.     !< No droplet breaks more often than the waves do
    integer :: before = 0              !< Classes before the first aggregate
    integer :: finest = 0              !< The floc class that receives the mineral
    integer, allocatable :: bin(:), halves(:)  !< The bins of its droplet, and of half of it
    real(wp), allocatable :: per_loss(:)       !< Breakups per unit of oil that leaves that bin [1]
    real(wp), allocatable :: loads(:)          !< 0 where the sediment is fixed [1]
  end type shedding_tables

contains

  pure subroutine tabulate_shedding(settings, breakup, layout, classes, bins, tables)
    type(oilmix_settings), intent(in) :: settings
    type(breakup_tables), intent(in) :: breakup
    type(state_layout), intent(in) :: layout
    type(ballast_classes), intent(in) :: classes
    real(wp), intent(in) :: bins(:)  !< [m]
    type(shedding_tables), intent(out) :: tables

    integer :: i

    tables%active = breakup%active
    if (.not. tables%active) return
    tables%in_crests = settings%slick%enabled
    tables%before = layout%trapped%first - 1
    tables%finest = layout%sediment%first
    tables%bin = classes%bin
    tables%halves = [(nearest_bin(bins, bins(classes%bin(i))/2.0_wp**(1.0_wp/3.0_wp)), &
                      i=1, classes%count)]
    tables%per_loss = settings%breakup%coefficient/max(breakup%leaving(classes%bin), 1.0e-30_wp)
    tables%loads = merge(0.0_wp, classes%loads, settings%aggregates%fixed_sediment)
  end subroutine tabulate_shedding

  !> From the bare bins' rates, with each class's own share in the breaking zone.
  pure subroutine find_shedding_rates(tables, column, shapes, breaking, layers, rates)
    type(shedding_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    type(layer_shapes), intent(in) :: shapes
    type(breaking_work), intent(in) :: breaking
    integer, intent(out) :: layers           !< Down to the last in which anything breaks
    real(wp), intent(inout) :: rates(:, :)   !< (aggregate class, layer) [s-1]

    real(wp) :: fastest, zone, bare_share, own_share
    integer :: i, k

    layers = merge(breaking%layers, 0, tables%active)
    fastest = merge(turnover_rate(column%wind_speed), huge(fastest), tables%in_crests)
    do k = 1, layers
      do i = 1, size(tables%bin)
        bare_share = merge(1.0_wp, 0.0_wp, k < shapes%segments%zone_layer)
        own_share = bare_share
        if (k == shapes%segments%zone_layer) then
          bare_share = shapes%zone_share(tables%bin(i))
          own_share = shapes%zone_share(tables%before + i)
        end if
        zone = breaking%in_zone(tables%bin(i))
        rates(i, k) = own_share*min(tables%per_loss(i)*zone, fastest) + tables%per_loss(i) &
                      *max(breaking%rates(tables%bin(i), k) - zone*bare_share, 0.0_wp)
      end do
    end do
  end subroutine find_shedding_rates

  pure subroutine shed_mineral(tables, rates, step, concentration)
    type(shedding_tables), intent(in) :: tables
    real(wp), intent(in) :: rates(:, :), step  !< Of the layers in which anything breaks; [s]
    real(wp), contiguous, intent(inout) :: concentration(:, :)

    real(wp) :: growth, broken
    integer :: i, k

    do k = 1, size(rates, 2)
      do i = 1, size(rates, 1)
        growth = step*rates(i, k)
        if (growth < 1.0e-18_wp) cycle
        growth = growth*(1.0_wp + growth*(0.5_wp + growth*(1.0_wp/6)))  ! exp - 1
        broken = concentration(tables%before + i, k)*(growth/(1.0_wp + growth))
        call move_broken(tables, i, broken, concentration(:, k))
      end do
    end do
  end subroutine shed_mineral

  pure subroutine add_shedding_tendency(tables, rates, concentration, tendency)
    type(shedding_tables), intent(in) :: tables
    real(wp), intent(in) :: rates(:, :)
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), contiguous, intent(inout) :: tendency(:, :)

    integer :: i, k

    do k = 1, size(rates, 2)
      do i = 1, size(rates, 1)
        call move_broken(tables, i, rates(i, k)*concentration(tables%before + i, k), tendency(:, k))
      end do
    end do
  end subroutine add_shedding_tendency

  pure subroutine move_broken(tables, class, oil, state)
    type(shedding_tables), intent(in) :: tables
    integer, intent(in) :: class
    real(wp), intent(in) :: oil
    real(wp), contiguous, intent(inout) :: state(:)

    state(tables%before + class) = state(tables%before + class) - oil
    state(tables%halves(class)) = state(tables%halves(class)) + oil
    state(tables%finest) = state(tables%finest) + tables%loads(class)*oil
  end subroutine move_broken
end module oilmix_shedding
