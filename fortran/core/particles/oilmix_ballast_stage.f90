!> One stage of the ballast model in a block of cells, one to a vector lane.
!>
!> Flocs and rungs each decay at a rate held over the stage, and a rung gains steadily from the one
!> under it. Mineral is taken as oil moves, so both are kept, and neither goes negative at any step.
!> The `novector` lines make gfortran vectorise over lanes, and not across classes with shuffles.
!> The `unroll` lines keep it from first unrolling those loops into scalar code.
module oilmix_ballast_stage
  use oilmix_ballast_moves, only: move_tables
  use oilmix_collision_rates, only: lanes
  use oilmix_constants, only: wp, max_particle_classes
  implicit none
  private

  public :: find_kernels, find_demand, climb, find_changes

contains

  !> With the demand of this oil, which costs little while each kernel is at hand.
  pure subroutine find_kernels(tables, dissipation, coating, oil, kernels, demand)
    type(move_tables), intent(in) :: tables
    real(wp), intent(in) :: dissipation(lanes)  !< [m2 s-3]
    real(wp), intent(in) :: coating(lanes)      !< 1 where bare droplets take a coat, else 0
    real(wp), intent(in) :: oil(lanes, tables%places)
    real(wp), intent(out) :: kernels(lanes, tables%flocs, tables%moves)  !< [m3 kg-1 s-1]
    real(wp), intent(out) :: demand(lanes, tables%flocs)

    real(wp), dimension(lanes) :: shear, gate, wanted
    real(wp) :: coated
    integer :: move, lane

    shear = sqrt(dissipation*tables%inverse_viscosity)
    demand = 0.0_wp
    do move = 1, tables%moves
      coated = merge(0.0_wp, 1.0_wp, move <= tables%bare)
      !GCC$ unroll 2
      do lane = 1, lanes
        gate(lane) = max(1.0_wp - dissipation(lane)*tables%fragility(move), 0.0_wp) &
                     *max(coating(lane), coated)
        wanted(lane) = tables%gain(move)*oil(lane, tables%from(move))
      end do
      call add_move(tables%flocs, gate, shear, wanted, tables%shear(:, move), &
                    tables%settling(:, move), kernels(:, :, move), demand)
    end do
  end subroutine find_kernels

  pure subroutine add_move(flocs, gate, shear, wanted, by_shear, by_settling, kernels, demand)
    integer, intent(in) :: flocs
    real(wp), intent(in) :: gate(lanes), shear(lanes), wanted(lanes)
    real(wp), intent(in) :: by_shear(flocs), by_settling(flocs)
    real(wp), intent(out) :: kernels(lanes, flocs)
    real(wp), intent(inout) :: demand(lanes, flocs)

    integer :: j, lane

    !GCC$ novector
    do j = 1, flocs
      !GCC$ unroll 2
      do lane = 1, lanes
        kernels(lane, j) = gate(lane)*(shear(lane)*by_shear(j) + by_settling(j))
        demand(lane, j) = demand(lane, j) + kernels(lane, j)*wanted(lane)
      end do
    end do
  end subroutine add_move

  !> The rate at which each floc class is taken up, where a move's oil is `amounts(:, from(move))`.
  pure subroutine find_demand(tables, kernels, amounts, demand)
    type(move_tables), intent(in) :: tables
    real(wp), intent(in) :: kernels(lanes, tables%flocs, tables%moves)
    real(wp), intent(in) :: amounts(lanes, tables%places)  !< [kg m-3]
    real(wp), intent(out) :: demand(lanes, tables%flocs)   !< [s-1]

    real(wp), dimension(lanes) :: one, other
    integer :: move, next, j, lane

    demand = 0.0_wp
    do move = 1, tables%moves, 2  ! Two at a time halves the passes through `demand`
      next = min(move + 1, tables%moves)
      !GCC$ unroll 2
      do lane = 1, lanes
        one(lane) = tables%gain(move)*amounts(lane, tables%from(move))
        other(lane) = (next - move)*tables%gain(next)*amounts(lane, tables%from(next))
      end do
      !GCC$ novector
      do j = 1, tables%flocs
        !GCC$ unroll 2
        do lane = 1, lanes
          demand(lane, j) = demand(lane, j) + (kernels(lane, j, move)*one(lane) &
                                               + kernels(lane, j, next)*other(lane))
        end do
      end do
    end do
  end subroutine find_demand

  pure subroutine climb(tables, step, kernels, demand, oil, mineral, decays, means, changes)
    type(move_tables), intent(in) :: tables
    real(wp), intent(in) :: step(lanes)  !< A lane with none keeps its bits [s]
    real(wp), intent(in) :: kernels(lanes, tables%flocs, tables%moves)
    real(wp), intent(inout) :: demand(lanes, tables%flocs)  !< On entry, that of `oil`
    real(wp), intent(inout) :: oil(lanes, tables%places), mineral(lanes, tables%flocs)
    real(wp), intent(out) :: decays(lanes, tables%moves)  !< Rates times the step [1]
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
    do move = 1, tables%moves  ! Apart from the next loop, in which each rung waits for the last
      call sum_over_flocs(tables%flocs, kernels(:, :, move), exposures, decays(:, move))
    end do
    do move = 1, tables%moves
      associate (from => tables%from(move))
        call pass_through(decays(:, move), oil(:, from), changes(:, from), means(:, from), moved)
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

    integer :: j, lane

    !GCC$ unroll 2
    do lane = 1, lanes
      total(lane) = kernels(lane, 1)*amounts(lane, 1)
    end do
    !GCC$ novector
    do j = 2, flocs
      !GCC$ unroll 2
      do lane = 1, lanes
        total(lane) = total(lane) + kernels(lane, j)*amounts(lane, j)
      end do
    end do
  end subroutine sum_over_flocs

  !> A stock and a steady inflow under decay, with exp(decay) as its series to the third power.
  pure subroutine pass_through(decay, stock, change, mean, outflow)
    real(wp), dimension(lanes), intent(in) :: decay, stock
    real(wp), intent(inout) :: change(lanes)  !< On entry, the inflow
    real(wp), dimension(lanes), intent(out) :: mean, outflow

    real(wp) :: second, first
    integer :: lane

    !GCC$ unroll 2
    do lane = 1, lanes
      second = 0.5_wp + decay(lane)*(1.0_wp/6)
      first = 1.0_wp + decay(lane)*second
      mean(lane) = (stock(lane)*first + change(lane)*(first - second))/(1.0_wp + decay(lane)*first)
      outflow(lane) = decay(lane)*mean(lane)
      change(lane) = change(lane) - outflow(lane)
    end do
  end subroutine pass_through

  pure subroutine deliver(tables, move, moved, changes)
    type(move_tables), intent(in) :: tables
    integer, intent(in) :: move
    real(wp), intent(in) :: moved(lanes)
    real(wp), intent(inout) :: changes(lanes, tables%places)

    call add_share(1.0_wp - tables%upper_share(move), moved, changes(:, tables%to(1, move)))
    if (tables%to(2, move) == tables%to(1, move)) return
    call add_share(tables%upper_share(move), moved, changes(:, tables%to(2, move)))
  end subroutine deliver

  pure subroutine add_share(share, moved, change)
    real(wp), intent(in) :: share, moved(lanes)
    real(wp), intent(inout) :: change(lanes)

    integer :: lane

    !GCC$ unroll 2
    do lane = 1, lanes
      change(lane) = change(lane) + share*moved(lane)
    end do
  end subroutine add_share
end module oilmix_ballast_stage
