!> Oil-particle aggregation by shear (OPAMOD; Penaloza-Gutierrez et al., eqs 13-16).
!>
!> Classes are droplets, sediment, the mineral in each aggregate class and the oil in each.
!> Time enters only as the strain G t. Cells are worked on in blocks, one to a vector lane;
!> no lane's result depends on another's.
module oilmix_collisions
  use oilmix_collision_pairs, only: pair_tables
  use oilmix_collision_rates, only: count_particles, greatest_change, lanes, measure_pace, trace
  use oilmix_collision_stage, only: advance, captures, class_moves
  use oilmix_constants, only: wp, max_particle_classes
  implicit none
  private

  public :: allocate_collision_work, collide, add_collision_tendency, colliding_share

  real(wp), parameter :: slight_change = 0.01_wp  !< Below this, first order is enough
  integer, parameter :: most_substeps = 2000

  type, public :: collision_work
    real(wp), allocatable :: state(:, :), trial(:, :)  !< (lane, class) [kg m-3]
    real(wp), allocatable :: numbers(:, :)             !< (lane, particle) [m-3]
    real(wp), allocatable :: rates(:, :)    !< (lane, droplet or sediment) loss per unit strain [1]
    real(wp), allocatable :: exposed(:, :)  !< The same: mean mass times strain [kg m-3]
  end type collision_work

contains

  pure subroutine allocate_collision_work(tables, work)
    type(pair_tables), intent(in) :: tables
    type(collision_work), intent(out) :: work

    allocate (work%state(lanes, tables%particles + tables%aggregates), &
              work%trial(lanes, tables%particles + tables%aggregates), &
              work%numbers(lanes, tables%particles + 4), &
              work%rates(lanes, tables%droplets + tables%sediments), &
              work%exposed(lanes, tables%droplets + tables%sediments))
  end subroutine allocate_collision_work

  !> Advances cells by their strain: second order, conservative and never negative.
  pure subroutine collide(tables, cells, strain, concentration, work)
    type(pair_tables), intent(in) :: tables
    integer, intent(in) :: cells
    real(wp), intent(in) :: strain(cells)  !< G times the time step [1]
    real(wp), contiguous, intent(inout) :: concentration(:, :)  !< Any further classes are left
    type(collision_work), intent(inout) :: work

    real(wp) :: left(lanes)
    integer :: chosen(lanes), filled, cell, lane, classes

    classes = tables%particles + tables%aggregates
    filled = 0
    do cell = 1, cells
      if (strain(cell) > 0.0_wp .and. can_collide(tables, concentration(:classes, cell))) then
        filled = filled + 1
        chosen(filled) = cell
        left(filled) = strain(cell)
        work%state(filled, :) = concentration(:classes, cell)
      end if
      if (filled == 0 .or. (filled < lanes .and. cell < cells)) cycle
      left(filled + 1:) = 0.0_wp
      work%state(filled + 1:, :) = 0.0_wp
      call integrate(tables, left, work%state, work%trial, work%numbers, work%rates, work%exposed)
      do lane = 1, filled
        concentration(:classes, chosen(lane)) = work%state(lane, :)
      end do
      filled = 0
    end do
  end subroutine collide

  !> Roughly the share of a column's oil whose particles change by their own size in this strain,
  !> from a sample of its layers that includes the first and the last [1].
  pure subroutine colliding_share(tables, layers, shear_rate, time_step, concentration, work, share)
    type(pair_tables), intent(in) :: tables
    integer, intent(in) :: layers
    real(wp), intent(in) :: shear_rate(layers), time_step  !< [s-1], [s]
    real(wp), contiguous, intent(in) :: concentration(:, :)
    type(collision_work), intent(inout) :: work
    real(wp), intent(out) :: share

    real(wp), dimension(lanes) :: strain, oil, pace
    integer :: lane, k

    do lane = 1, lanes
      k = 1 + ((lane - 1)*(layers - 1))/(lanes - 1)
      work%state(lane, :) = concentration(:size(work%state, 2), k)
      strain(lane) = shear_rate(k)*time_step
      oil(lane) = sum(concentration(:tables%droplets, k)) &
                  + sum(concentration(tables%particles + 1:size(work%state, 2), k))
    end do
    call count_particles(tables, work%state, work%numbers, work%rates)
    call measure_pace(tables, work%state, work%numbers, work%rates, pace, strain)
    share = sum(oil*min(pace*strain, 1.0_wp))/(sum(oil) + trace)
  end subroutine colliding_share

  !> Two of the three kinds of particle must be there.
  pure logical function can_collide(tables, concentration)
    type(pair_tables), intent(in) :: tables
    real(wp), intent(in) :: concentration(:)

    integer :: kinds

    associate (oil => tables%droplets, loose => tables%droplets + tables%sediments)
      kinds = count([any(concentration(:oil) > trace), any(concentration(oil + 1:loose) > trace), &
                     any(concentration(loose + 1:) > trace)])
    end associate
    can_collide = kinds > 1
  end function can_collide

  pure subroutine integrate(tables, left, state, trial, numbers, rates, exposed)
    type(pair_tables), intent(in) :: tables
    real(wp), intent(inout) :: left(lanes)  !< Strain still to come
    real(wp), dimension(lanes, tables%particles + tables%aggregates), intent(inout) :: state, trial
    real(wp), intent(out) :: numbers(lanes, tables%particles + 4)
    real(wp), dimension(lanes, tables%droplets + tables%sediments), intent(out) :: rates, exposed

    real(wp), dimension(lanes) :: pace, strain, half
    integer :: substep

    do substep = most_substeps, 1, -1
      call count_particles(tables, state, numbers, rates)
      call measure_pace(tables, state, numbers, rates, pace, left)
      strain = min(left, greatest_change/max(pace, trace))
      ! Half the substeps follow the pace; what they leave is shared evenly among the rest.
      if (substep <= most_substeps/2) strain = max(strain, left/substep)
      half = merge(0.5_wp*strain, 0.0_wp, pace*strain > slight_change)
      if (any(half > 0.0_wp)) then  ! Midpoint rule: the partners are those of half a substep on
        trial = state
        call advance(tables, half, numbers, rates, exposed, trial)
        call count_particles(tables, trial, numbers, rates)
      end if
      call advance(tables, strain, numbers, rates, exposed, state)
      left = left - strain
      if (all(left <= 0.0_wp)) exit
    end do
  end subroutine integrate

  !> Adds the instantaneous rates of change [kg m-3 s-1].
  pure subroutine add_collision_tendency(tables, cells, shear_rate, concentration, tendency, work)
    type(pair_tables), intent(in) :: tables
    integer, intent(in) :: cells
    real(wp), intent(in) :: shear_rate(cells)  !< G [s-1]
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), contiguous, intent(inout) :: tendency(:, :)
    type(collision_work), intent(inout) :: work

    real(wp) :: shear(lanes), pace(lanes), leaving(lanes), moves(lanes, max_particle_classes)
    integer :: start, filled, loose, k, i, first, last, part, classes

    classes = tables%particles + tables%aggregates
    loose = tables%droplets + tables%sediments
    do start = 0, cells - 1, lanes
      filled = min(lanes, cells - start)
      work%state = 0.0_wp
      work%state(:filled, :) = transpose(concentration(:classes, start + 1:start + filled))
      shear = 0.0_wp
      shear(:filled) = shear_rate(start + 1:start + filled)
      call count_particles(tables, work%state, work%numbers, work%rates)
      call measure_pace(tables, work%state, work%numbers, work%rates, pace, shear)
      associate (change => work%trial)
        change(:, :loose) = -work%rates*work%state(:, :loose)
        if (tables%fixed_sediment) change(:, tables%droplets + 1:loose) = 0.0_wp
        call captures(tables, work%numbers, work%rates, work%state, &
                      change(:, loose + 1:tables%particles), change(:, tables%particles + 1:))
        last = 0
        do k = 1, tables%aggregates
          call class_moves(tables, k, work%numbers, first, last, moves, leaving)
          do part = loose, tables%particles, tables%aggregates  ! Mineral, then oil
            change(:, part + k) = change(:, part + k) - leaving*work%state(:, part + k)
            do i = first, last
              associate (to => tables%growth%destination(i))
                change(:, part + to) = change(:, part + to) &
                                       + moves(:, i - first + 1)*work%state(:, part + k)
              end associate
            end do
          end do
        end do
        do i = 1, filled
          tendency(:classes, start + i) = tendency(:classes, start + i) + shear(i)*change(i, :)
        end do
      end associate
    end do
  end subroutine add_collision_tendency
end module oilmix_collisions
