!> The ballast model's uptake of mineral by oil, in any set of cells.
!>
!> The cells that hold both are gathered into blocks. No cell's result depends on another's.
module oilmix_ballast
  use oilmix_ballast_moves, only: move_tables
  use oilmix_ballast_stage, only: climb, find_changes, find_demand, find_kernels
  use oilmix_collision_rates, only: lanes
  use oilmix_constants, only: wp, max_classes
  implicit none
  private

  public :: allocate_ballast_work, take_up_mineral, add_uptake_tendency, ballasted_mass

  real(wp), parameter :: trace = 1.0e-20_wp     !< A fine droplet in a cubic kilometre [kg m-3]
  real(wp), parameter :: stage_load = 0.25_wp   !< Taken up in a stage, in neutral loads [1]
  real(wp), parameter :: most_stages = 64.0_wp

  !> The first axis is the lane.
  type, public :: ballast_work
    real(wp), allocatable, dimension(:, :) :: oil, means, changes  !< By place [kg m-3]
    real(wp), allocatable, dimension(:, :) :: mineral, demand      !< By floc [kg m-3], [s-1]
    real(wp), allocatable :: kernels(:, :, :), decays(:, :)  !< By move
  end type ballast_work

contains

  pure subroutine allocate_ballast_work(tables, work)
    type(move_tables), intent(in) :: tables
    type(ballast_work), intent(out) :: work

    allocate (work%oil(lanes, tables%places), work%means(lanes, tables%places), &
              work%changes(lanes, tables%places), work%mineral(lanes, tables%flocs), &
              work%demand(lanes, tables%flocs), work%kernels(lanes, tables%flocs, tables%moves), &
              work%decays(lanes, tables%moves))
  end subroutine allocate_ballast_work

  pure subroutine take_up_mineral(tables, cells, step, dissipation, concentration, work)
    type(move_tables), intent(in) :: tables
    integer, intent(in) :: cells
    real(wp), intent(in) :: step, dissipation(cells)  !< [s], [m2 s-3]
    real(wp), contiguous, intent(inout) :: concentration(:, :)
    type(ballast_work), intent(inout) :: work

    integer :: chosen(lanes), filled, cell, lane

    cell = 0
    do while (cell < cells)
      call gather(tables, cells, dissipation, concentration, cell, chosen, filled, work)
      if (filled == 0) exit
      call integrate(tables, step, work%kernels, work%demand, work%oil, work%mineral, &
                     work%decays, work%means, work%changes)
      do lane = 1, filled
        call take(lane, tables%bare, work%oil, concentration(:, chosen(lane)))
        call take(lane, tables%flocs, work%mineral, &
                  concentration(tables%sediment%first:, chosen(lane)))
        call take(lane, tables%trapped%count, work%oil(:, tables%bare + 1:), &
                  concentration(tables%trapped%first:, chosen(lane)))
      end do
    end do
  end subroutine take_up_mineral

  !> Adds the instantaneous rates of change [kg m-3 s-1].
  pure subroutine add_uptake_tendency(tables, cells, dissipation, concentration, tendency, work)
    type(move_tables), intent(in) :: tables
    integer, intent(in) :: cells
    real(wp), intent(in) :: dissipation(cells)
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), contiguous, intent(inout) :: tendency(:, :)
    type(ballast_work), intent(inout) :: work

    integer :: chosen(lanes), filled, cell, lane

    cell = 0
    do while (cell < cells)
      call gather(tables, cells, dissipation, concentration, cell, chosen, filled, work)
      if (filled == 0) exit
      call find_changes(tables, work%kernels, work%oil, work%mineral, work%changes)
      do lane = 1, filled
        associate (bare => tendency(:tables%bare, chosen(lane)), &
                   free => tendency(tables%sediment%first:tables%sediment%last, chosen(lane)), &
                   coated => tendency(tables%trapped%first:tables%trapped%last, chosen(lane)))
          bare = bare + work%changes(lane, :tables%bare)
          coated = coated + work%changes(lane, tables%bare + 1:)
          if (.not. tables%fixed_sediment) free = free - work%demand(lane, :)*work%mineral(lane, :)
        end associate
      end do
    end do
  end subroutine add_uptake_tendency

  !> Fills a block from the cells after `cell`, and finds its kernels and its demand.
  pure subroutine gather(tables, cells, dissipation, concentration, cell, chosen, filled, work)
    type(move_tables), intent(in) :: tables
    integer, intent(in) :: cells
    real(wp), intent(in) :: dissipation(cells)
    real(wp), contiguous, intent(in) :: concentration(:, :)
    integer, intent(inout) :: cell
    integer, intent(out) :: chosen(lanes), filled
    type(ballast_work), intent(inout) :: work

    real(wp) :: turbulence(lanes), coating(lanes)
    integer :: lane

    filled = 0
    do while (cell < cells .and. filled < lanes)
      cell = cell + 1
      associate (bare => concentration(:tables%bare, cell), &
                 free => concentration(tables%sediment%first:tables%sediment%last, cell), &
                 coated => concentration(tables%trapped%first:tables%trapped%last, cell))
        if (all(free <= trace)) cycle
        if (all(bare <= trace)) then
          if (all(coated <= trace)) cycle
        end if
        filled = filled + 1
        chosen(filled) = cell
        turbulence(filled) = dissipation(cell)
        call put(filled, size(bare), bare, work%oil)
        call put(filled, size(coated), coated, work%oil(:, tables%bare + 1:))
        call put(filled, size(free), free, work%mineral)
      end associate
    end do
    if (filled == 0) return
    if (filled < lanes) then
      turbulence(filled + 1:) = 0.0_wp
      work%oil(filled + 1:, :) = 0.0_wp
      work%mineral(filled + 1:, :) = 0.0_wp
    end if
    coating = 1.0_wp
    do lane = 1, merge(filled, 0, tables%oil_threshold > 0.0_wp)
      if (sum(concentration(:tables%droplets%last, chosen(lane))) < tables%oil_threshold) then
        coating(lane) = 0.0_wp
      end if
    end do
    call find_kernels(tables, turbulence, coating, work%oil, work%kernels, work%demand)
  end subroutine gather

  !> Into one lane of a block; `take` is the reverse. Their plain arrays make for simple loops.
  pure subroutine put(lane, count, values, block)
    integer, intent(in) :: lane, count
    real(wp), intent(in) :: values(count)
    real(wp), intent(inout) :: block(lanes, count)

    block(lane, :) = values
  end subroutine put

  pure subroutine take(lane, count, block, values)
    integer, intent(in) :: lane, count
    real(wp), intent(in) :: block(lanes, count)
    real(wp), intent(inout) :: values(count)

    values = block(lane, :)
  end subroutine take

  pure subroutine integrate(tables, step, kernels, demand, oil, mineral, decays, means, changes)
    type(move_tables), intent(in) :: tables
    real(wp), intent(in) :: step, kernels(lanes, tables%flocs, tables%moves)
    real(wp), dimension(lanes, tables%flocs), intent(inout) :: demand, mineral
    real(wp), intent(inout) :: oil(lanes, tables%places)
    real(wp), intent(out) :: decays(lanes, tables%moves)
    real(wp), dimension(lanes, tables%places), intent(out) :: means, changes

    real(wp), dimension(lanes) :: uptake, held, stages
    integer :: i

    uptake = 0.0_wp
    !GCC$ novector
    do i = 1, tables%flocs
      uptake = uptake + demand(:, i)*mineral(:, i)
    end do
    held = trace
    !GCC$ novector
    do i = 1, tables%places
      held = held + oil(:, i)
    end do
    stages = 1 + int(min(step*uptake/(stage_load*tables%unit*held), most_stages - 1.0_wp))
    do i = 1, nint(maxval(stages))
      if (i > 1) call find_demand(tables, kernels, oil, demand)
      call climb(tables, merge(step/stages, 0.0_wp, i <= stages), kernels, demand, oil, mineral, &
                 decays, means, changes)
    end do
  end subroutine integrate

  !> Roughly the oil that the mineral taken up in one step would make neutral [kg m-2].
  pure real(wp) function ballasted_mass(tables, layers, thickness, time_step, dissipation, shear, &
                                        concentration) result(mass)
    type(move_tables), intent(in) :: tables
    integer, intent(in) :: layers
    real(wp), dimension(layers), intent(in) :: thickness, dissipation, shear
    real(wp), intent(in) :: time_step
    real(wp), contiguous, intent(in) :: concentration(:, :)

    real(wp) :: uptake(max_classes), mineral
    integer :: k, classes

    classes = tables%trapped%last
    uptake(:classes) = 0.0_wp
    do k = 1, layers
      mineral = thickness(k)*sum(concentration(tables%sediment%first:tables%sediment%last, k))
      uptake(:classes) = uptake(:classes) + mineral*concentration(:classes, k) &
                         *max(1.0_wp - dissipation(k)*tables%class_fragility, 0.0_wp) &
                         *(shear(k)*tables%shear_uptake + tables%settling_uptake)
    end do
    mass = time_step*sum(uptake(:classes))/tables%unit
  end function ballasted_mass
end module oilmix_ballast
