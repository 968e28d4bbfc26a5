!> Droplet coalescence with the dilute kernel of Coulaloglou and Tavlarides (1977).
module oilmix_coalescence
  use oilmix_breaking, only: breaking_work
  use oilmix_checks, only: require_range
  use oilmix_configuration, only: breakup_settings, oil_properties, water_properties
  use oilmix_constants, only: wp, pi, max_bins
  use oilmix_layer_shapes, only: layer_shapes
  use oilmix_size_classes, only: bracket
  use oilmix_water_column, only: water_column
  implicit none
  private

  public :: tabulate_coalescence, step_coalescence, add_coalescence_tendency

  !> Pair tables are (partner, droplet).
  type, public :: coalescence_tables
    logical :: active = .false.
    real(wp), allocatable :: collisions(:, :)   !< Rate / (eps**(1/3) * partner's concentration)
    real(wp), allocatable :: drainage(:, :)     !< -log(efficiency) / eps [s3 m-2]
    integer, allocatable :: lower(:, :), upper(:, :)  !< The bins that share the merged droplet
    real(wp), allocatable :: upper_share(:, :)  !< [1]
  end type coalescence_tables

contains

  pure subroutine tabulate_coalescence(settings, diameters, oil, water, tables, fault)
    type(breakup_settings), intent(in) :: settings
    real(wp), intent(in) :: diameters(:)  !< [m]
    type(oil_properties), intent(in) :: oil
    type(water_properties), intent(in) :: water
    type(coalescence_tables), intent(out) :: tables
    character(len=*), intent(inout) :: fault

    real(wp) :: masses(size(diameters))
    integer :: i, j, bins

    call require_range(fault, "breakup%collision_constant", settings%collision_constant, &
                       0.0_wp, 100.0_wp, "")
    call require_range(fault, "breakup%drainage_constant", settings%drainage_constant, &
                       0.0_wp, 1.0e20_wp, "m-2")
    tables%active = settings%coalescence
    if (fault /= "" .or. .not. tables%active) return
    bins = size(diameters)
    allocate (tables%collisions(bins, bins), tables%drainage(bins, bins), &
              tables%lower(bins, bins), tables%upper(bins, bins), tables%upper_share(bins, bins))
    masses = oil%density*pi/6.0_wp*diameters**3
    do i = 1, bins
      tables%collisions(:, i) = settings%collision_constant*(diameters + diameters(i))**2/masses &
                                *sqrt(diameters**(2.0_wp/3.0_wp) + diameters(i)**(2.0_wp/3.0_wp))
      tables%drainage(:, i) = settings%drainage_constant*water%viscosity*water%density &
                              /oil%tension**2*(diameters*diameters(i)/(diameters + diameters(i)))**4
      do j = 1, bins
        call bracket(masses, masses(i) + masses(j), tables%lower(j, i), tables%upper(j, i), &
                     tables%upper_share(j, i))
      end do
    end do
  end subroutine tabulate_coalescence

  pure subroutine step_coalescence(tables, column, layers, shapes, breaking, step, concentration)
    type(coalescence_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    integer, intent(in) :: layers
    type(layer_shapes), intent(in) :: shapes
    type(breaking_work), intent(in) :: breaking
    real(wp), intent(in) :: step  !< [s]
    real(wp), contiguous, intent(inout) :: concentration(:, :)

    real(wp) :: change(max_bins)
    integer :: k, bins

    if (.not. tables%active) return
    bins = size(tables%lower, 1)
    do k = 1, layers
      change(:bins) = 0.0_wp
      call add_in_layer(tables, column, k, shapes, breaking, step, concentration(:bins, k), &
                        change(:bins))
      concentration(:bins, k) = max(concentration(:bins, k) + step*change(:bins), 0.0_wp)
    end do
  end subroutine step_coalescence

  pure subroutine add_coalescence_tendency(tables, column, shapes, breaking, concentration, &
                                           tendency)
    type(coalescence_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    type(layer_shapes), intent(in) :: shapes
    type(breaking_work), intent(in) :: breaking
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), contiguous, intent(inout) :: tendency(:, :)

    integer :: k, bins

    if (.not. tables%active) return
    bins = size(tables%lower, 1)
    do k = 1, column%layers
      call add_in_layer(tables, column, k, shapes, breaking, 0.0_wp, concentration(:bins, k), &
                        tendency(:bins, k))
    end do
  end subroutine add_coalescence_tendency

  !> Droplets coalesce where they break: in the breaking zone, or else the host's turbulence.
  pure subroutine add_in_layer(tables, column, k, shapes, breaking, step, concentration, change)
    type(coalescence_tables), intent(in) :: tables
    type(water_column), intent(in) :: column
    integer, intent(in) :: k
    type(layer_shapes), intent(in) :: shapes
    type(breaking_work), intent(in) :: breaking
    real(wp), intent(in) :: step, concentration(:)
    real(wp), intent(inout) :: change(:)

    real(wp) :: exposed(max_bins), crowding

    exposed(:size(change)) = 1.0_wp
    associate (segments => shapes%segments, thickness => column%thickness(k))
      if (k <= segments%zone_layer) then
        crowding = breaking%activity
        if (k == segments%zone_layer) then
          exposed(:size(change)) = shapes%zone_share(:size(change))
          crowding = crowding*thickness/max(segments%pieces(segments%zone_segment)%lower, &
                                            1.0e-9_wp*thickness)
        end if
        call coalesce(tables, breaking%dissipation, step, exposed, crowding, concentration, change)
      else if (associated(column%dissipation)) then
        call coalesce(tables, column%dissipation(k), step, exposed, 1.0_wp, concentration, change)
      end if
    end associate
  end subroutine add_in_layer

  !> Adds the change per unit time over `time_step`; a step of 0 gives the tendency. Each bin
  !> loses mass implicitly, with its partners held, so none is overdrawn.
  pure subroutine coalesce(tables, dissipation, time_step, exposed, crowding, concentration, change)
    type(coalescence_tables), intent(in) :: tables
    real(wp), intent(in) :: dissipation       !< [m2 s-3]
    real(wp), intent(in) :: time_step         !< [s]
    real(wp), intent(in) :: exposed(:)        !< (bin) share of the oil in the turbulent zone [1]
    real(wp), intent(in) :: crowding          !< Layer / zone thickness, times its activity [1]
    real(wp), intent(in) :: concentration(:)  !< (bin) [kg m-3]
    real(wp), intent(inout) :: change(:)      !< (bin) [kg m-3 s-1]

    real(wp) :: rates(max_bins), rate, scale, moved
    integer :: i, j, bins

    bins = size(concentration)
    scale = crowding*dissipation**(1.0_wp/3.0_wp)
    do i = 1, bins - 1
      if (concentration(i) <= 0.0_wp) cycle
      rates(:bins) = 0.0_wp  ! Toward each bin
      do j = 1, bins
        rate = scale*exposed(i)*exposed(j)*concentration(j)*tables%collisions(j, i) &
               *exp(-min(dissipation*tables%drainage(j, i), 200.0_wp))
        rates(tables%lower(j, i)) = rates(tables%lower(j, i)) &
                                    + rate*(1.0_wp - tables%upper_share(j, i))
        rates(tables%upper(j, i)) = rates(tables%upper(j, i)) + rate*tables%upper_share(j, i)
      end do
      rate = sum(rates(i + 1:bins))
      moved = concentration(i)/(1.0_wp + rate*time_step)
      change(i) = change(i) - rate*moved
      change(i + 1:) = change(i + 1:) + rates(i + 1:bins)*moved
    end do
  end subroutine coalesce
end module oilmix_coalescence
