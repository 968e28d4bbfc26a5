!> One stage of the ballast model in a block of cells, one to a vector lane.
!>
!> Flocs and rungs each decay at a rate held over the stage, and a rung gains steadily from the one
!> under it. Mineral is taken as oil moves, so both are kept, and neither goes negative at any step.
!> The `novector` lines make gfortran vectorise over lanes, and not across classes with shuffles.
module oilmix_ballast_stage
  use oilmix_ballast_moves, only: move_tables
  use oilmix_collision_rates, only: lanes
  use oilmix_constants, only: wp, max_particle_classes
  implicit none
  private

  public :: find_kernels, find_demand, climb, find_changes

contains

  pure subroutine find_kernels(tables, dissipation, kernels)
    type(move_tables), intent(in) :: tables
    real(wp), intent(in) :: dissipation(lanes)                          !< [m2 s-3]
    real(wp), intent(out) :: kernels(lanes, tables%flocs, tables%moves) !< [m3 kg-1 s-1]

    real(wp), dimension(lanes) :: shear, gate
    integer :: move, j

    shear = sqrt(dissipation*tables%inverse_viscosity)
    do move = 1, tables%moves
      gate = max(1.0_wp - dissipation*tables%fragility(move), 0.0_wp)
      !GCC$ novector
      do j = 1, tables%flocs
        kernels(:, j, move) = gate*(shear*tables%shear(j, move) + tables%settling(j, move))
      end do
    end do
  end subroutine find_kernels

  !> The rate at which each floc class is taken up, where a move's oil is `amounts(:, from(move))`.
  pure subroutine find_demand(tables, kernels, amounts, demand)
    type(move_tables), intent(in) :: tables
    real(wp), intent(in) :: kernels(lanes, tables%flocs, tables%moves)
    real(wp), intent(in) :: amounts(lanes, tables%places)  !< [kg m-3]
    real(wp), intent(out) :: demand(lanes, tables%flocs)   !< [s-1]

    real(wp) :: wanted(lanes)
    integer :: move, j

    demand = 0.0_wp
    do move = 1, tables%moves
      wanted = tables%gain(move)*amounts(:, tables%from(move))
      !GCC$ novector
      do j = 1, tables%flocs
        demand(:, j) = demand(:, j) + kernels(:, j, move)*wanted
      end do
    end do
  end subroutine find_demand

  pure subroutine climb(tables, step, kernels, demand, oil, mineral, means, changes)
    type(move_tables), intent(in) :: tables
    real(wp), intent(in) :: step(lanes)  !< A lane with none keeps its bits [s]
    real(wp), intent(in) :: kernels(lanes, tables%flocs, tables%moves)
    real(wp), intent(inout) :: demand(lanes, tables%flocs)  !< On entry, that of `oil`
    real(wp), intent(inout) :: oil(lanes, tables%places), mineral(lanes, tables%flocs)
    real(wp), dimension(lanes, tables%places), intent(out) :: means, changes  !< Over the stage

    real(wp), dimension(lanes, max_particle_classes) :: times, exposures
    real(wp), dimension(lanes) :: decay, moved, scale
    integer :: move, j

    !GCC$ novector
    do j = 1, tables%flocs
      decay = merge(0.0_wp, 1.0_wp, tables%fixed_sediment)*step*demand(:, j)
      moved = 1.0_wp + decay*(0.5_wp + decay*(1.0_wp/6))
      times(:, j) = step*moved/(1.0_wp + decay*moved)
      exposures(:, j) = times(:, j)*mineral(:, j)
    end do
    changes = 0.0_wp
    do move = 1, tables%moves
      call sum_over_flocs(tables%flocs, kernels(:, :, move), exposures, decay)
      associate (from => tables%from(move))
        call pass_through(decay, oil(:, from), changes(:, from), means(:, from), moved)
      end associate
      call deliver(tables, move, moved, changes)
    end do
    scale = 1.0_wp
    if (.not. tables%fixed_sediment) then  ! All slows down where it would overdraw a floc class
      call find_demand(tables, kernels, means, demand)
      !GCC$ novector
      do j = 1, tables%flocs
        scale = max(scale, times(:, j)*demand(:, j))
      end do
      scale = 1.0_wp/scale
      !GCC$ novector
      do j = 1, tables%flocs
        mineral(:, j) = max(mineral(:, j) - scale*exposures(:, j)*demand(:, j), 0.0_wp)
      end do
    end if
    !GCC$ novector
    do j = 1, tables%places
      oil(:, j) = max(oil(:, j) + scale*changes(:, j), 0.0_wp)  ! Each max acts on round-off alone
    end do
  end subroutine climb

  !> The oil's instantaneous rates of change [kg m-3 s-1].
  pure subroutine find_changes(tables, kernels, oil, mineral, changes)
    type(move_tables), intent(in) :: tables
    real(wp), intent(in) :: kernels(lanes, tables%flocs, tables%moves)
    real(wp), intent(in) :: oil(lanes, tables%places), mineral(lanes, tables%flocs)
    real(wp), intent(out) :: changes(lanes, tables%places)

    real(wp) :: moved(lanes)
    integer :: move

    changes = 0.0_wp
    do move = 1, tables%moves
      call sum_over_flocs(tables%flocs, kernels(:, :, move), mineral, moved)
      moved = moved*oil(:, tables%from(move))
      changes(:, tables%from(move)) = changes(:, tables%from(move)) - moved
      call deliver(tables, move, moved, changes)
    end do
  end subroutine find_changes

  pure subroutine sum_over_flocs(flocs, kernels, amounts, total)
    integer, intent(in) :: flocs
    real(wp), dimension(lanes, flocs), intent(in) :: kernels, amounts
    real(wp), intent(out) :: total(lanes)

    integer :: j

    total = 0.0_wp
    !GCC$ novector
    do j = 1, flocs
      total = total + kernels(:, j)*amounts(:, j)
    end do
  end subroutine sum_over_flocs

  !> A stock and a steady inflow under decay, with exp(decay) as its series to the third power.
  pure subroutine pass_through(decay, stock, change, mean, outflow)
    real(wp), dimension(lanes), intent(in) :: decay, stock
    real(wp), intent(inout) :: change(lanes)  !< On entry, the inflow
    real(wp), dimension(lanes), intent(out) :: mean, outflow

    real(wp), dimension(lanes) :: second, first

    second = 0.5_wp + decay*(1.0_wp/6)
    first = 1.0_wp + decay*second
    mean = (stock*first + change*(first - second))/(1.0_wp + decay*first)
    outflow = decay*mean
    change = change - outflow
  end subroutine pass_through

  pure subroutine deliver(tables, move, moved, changes)
    type(move_tables), intent(in) :: tables
    integer, intent(in) :: move
    real(wp), intent(in) :: moved(lanes)
    real(wp), intent(inout) :: changes(lanes, tables%places)

    integer :: place

    place = tables%to(1, move)
    changes(:, place) = changes(:, place) + (1.0_wp - tables%upper_share(move))*moved
    if (tables%to(2, move) == place) return
    place = tables%to(2, move)
    changes(:, place) = changes(:, place) + tables%upper_share(move)*moved
  end subroutine deliver
end module oilmix_ballast_stage
