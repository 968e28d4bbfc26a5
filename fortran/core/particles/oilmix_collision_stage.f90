!> One stage of aggregation in a block of cells, with the partners held.
!>
!> The loops over lanes stand in small routines with plain arrays, which is the form in which
!> gfortran vectorises them.
module oilmix_collision_stage
  use oilmix_collision_pairs, only: pair_sums, pair_tables
  use oilmix_collision_rates, only: lanes
  use oilmix_constants, only: wp, max_particle_classes
  implicit none
  private

  public :: advance, captures, class_moves

contains

  !> Each class decays exponentially, and what it loses goes to the aggregates, which are passed
  !> through from the smallest up.
  pure subroutine advance(tables, strain, numbers, rates, exposed, state)
    type(pair_tables), intent(in) :: tables
    real(wp), intent(in) :: strain(lanes), numbers(lanes, tables%particles + 4)
    real(wp), intent(in) :: rates(lanes, tables%droplets + tables%sediments)
    real(wp), intent(out) :: exposed(lanes, tables%droplets + tables%sediments)
    real(wp), intent(inout) :: state(lanes, tables%particles + tables%aggregates)

    real(wp), dimension(lanes, max_particle_classes) :: mineral, oil, moves
    real(wp), dimension(lanes) :: leaving, mineral_out, oil_out
    integer :: i, k, loose, used_up, first, last

    loose = tables%droplets + tables%sediments
    used_up = merge(tables%droplets, loose, tables%fixed_sediment)
    call deplete(used_up, strain, rates, state, exposed)
    do i = used_up + 1, loose
      exposed(:, i) = state(:, i)*strain
    end do
    call captures(tables, numbers, rates, exposed, mineral, oil)
    last = 0
    do k = 1, tables%aggregates
      call class_moves(tables, k, numbers, first, last, moves, leaving)
      call pass_through(strain, leaving, mineral(:, k), oil(:, k), state(:, loose + k), &
                        state(:, tables%particles + k), mineral_out, oil_out)
      do i = first, last
        associate (to => tables%growth%destination(i))
          call add_product(mineral_out, moves(:, i - first + 1), mineral(:, to))
          call add_product(oil_out, moves(:, i - first + 1), oil(:, to))
        end associate
      end do
    end do
  end subroutine advance

  !> `exposed` is the mean mass over the stage times its strain [kg m-3].
  pure subroutine deplete(classes, strain, rates, mass, exposed)
    integer, intent(in) :: classes
    real(wp), intent(in) :: strain(lanes), rates(lanes, classes)
    real(wp), intent(inout) :: mass(lanes*classes)
    real(wp), intent(out) :: exposed(lanes*classes)

    real(wp) :: kept, mean, rise
    integer :: i

    do i = 1, classes
      exposed(lanes*(i - 1) + 1:lanes*i) = rates(:, i)*strain
    end do
    do i = 1, lanes*classes
      call decay(exposed(i), kept, mean, rise)
      exposed(i) = mass(i)*mean
      mass(i) = mass(i)*kept
    end do
    do i = 1, classes
      exposed(lanes*(i - 1) + 1:lanes*i) = exposed(lanes*(i - 1) + 1:lanes*i)*strain
    end do
  end subroutine deplete

  !> One aggregate class gains at a steady rate and loses in proportion to what it holds.
  pure subroutine pass_through(strain, leaving, mineral_in, oil_in, mineral, oil, mineral_out, &
                               oil_out)
    real(wp), dimension(lanes), intent(in) :: strain, leaving, mineral_in, oil_in
    real(wp), dimension(lanes), intent(inout) :: mineral, oil
    real(wp), dimension(lanes), intent(out) :: mineral_out, oil_out  !< Per unit rate of leaving

    real(wp) :: kept, mean, rise
    integer :: lane

    do lane = 1, lanes
      call decay(leaving(lane)*strain(lane), kept, mean, rise)
      mineral_out(lane) = (mineral(lane)*mean + mineral_in(lane)*rise)*strain(lane)
      oil_out(lane) = (oil(lane)*mean + oil_in(lane)*rise)*strain(lane)
      mineral(lane) = mineral(lane)*kept + mineral_in(lane)*mean
      oil(lane) = oil(lane)*kept + oil_in(lane)*mean
    end do
  end subroutine pass_through

  !> exp(-x) as one over its series to x**5, which is positive for every x, with
  !> mean = (1 - kept) / x and rise = (1 - mean) / x.
  elemental subroutine decay(x, kept, mean, rise)
    real(wp), intent(in) :: x
    real(wp), intent(out) :: kept, mean, rise

    real(wp) :: second, first

    second = 0.5_wp + x*(1.0_wp/6 + x*(1.0_wp/24 + x*(1.0_wp/120)))
    first = 1.0_wp + x*second
    kept = 1.0_wp/(1.0_wp + x*first)
    mean = first*kept
    rise = (first - second)*kept
  end subroutine decay

  !> The sediment and the oil that each aggregate class receives.
  pure subroutine captures(tables, numbers, rates, exposed, mineral, oil)
    type(pair_tables), intent(in) :: tables
    real(wp), intent(in) :: numbers(lanes, tables%particles + 4)
    real(wp), dimension(lanes, tables%droplets + tables%sediments), intent(in) :: rates, exposed
    real(wp), dimension(lanes, tables%aggregates), intent(out) :: mineral, oil

    integer :: i

    call add_groups(tables%mineral, tables%aggregates, numbers, exposed, mineral)
    call add_groups(tables%oil, tables%aggregates, exposed, numbers, oil)
    do i = tables%light + 1, tables%droplets
      call add_product(exposed(:, i), rates(:, i), oil(:, tables%aggregates))
    end do
  end subroutine captures

  pure subroutine add_groups(sums, classes, of_members, of_fixed, received)
    type(pair_sums), intent(in) :: sums
    integer, intent(in) :: classes
    ! allow(assumed-size)
    real(wp), intent(in) :: of_members(lanes, *), of_fixed(lanes, *)
    real(wp), intent(out) :: received(lanes, classes)

    real(wp) :: totals(lanes, max_particle_classes)
    integer :: before, groups, i

    received = 0.0_wp
    do before = 0, size(sums%fixed) - 1, max_particle_classes
      groups = min(size(sums%fixed) - before, max_particle_classes)
      call sum_groups(groups, sums%last(before:), sums%member, sums%weight, of_members, totals)
      do i = 1, groups
        call add_product(of_fixed(:, sums%fixed(before + i)), totals(:, i), &
                         received(:, sums%destination(before + i)))
      end do
    end do
  end subroutine add_groups

  !> Rates, per unit strain, at which aggregate class k moves up; its groups follow `last`.
  pure subroutine class_moves(tables, k, numbers, first, last, moves, leaving)
    type(pair_tables), intent(in) :: tables
    integer, intent(in) :: k
    real(wp), intent(in) :: numbers(lanes, tables%particles + 4)
    integer, intent(out) :: first
    integer, intent(inout) :: last
    real(wp), intent(out) :: moves(lanes, tables%aggregates)  !< For groups `first` to `last`
    real(wp), intent(out) :: leaving(lanes)                   !< Their sum

    integer :: i

    first = last + 1
    do while (last < size(tables%growth%fixed))
      if (tables%growth%fixed(last + 1) /= tables%droplets + tables%sediments + k) exit
      last = last + 1
    end do
    call sum_groups(last - first + 1, tables%growth%last(first - 1:), tables%growth%member, &
                    tables%growth%weight, numbers, moves)
    leaving = 0.0_wp
    do i = 1, last - first + 1
      leaving = leaving + moves(:, i)
    end do
  end subroutine class_moves

  pure subroutine sum_groups(groups, last, member, weight, values, totals)
    integer, intent(in) :: groups, last(0:groups), member(last(groups))
    real(wp), intent(in) :: weight(last(groups))
    ! allow(assumed-size)
    real(wp), intent(in) :: values(lanes, *)
    real(wp), intent(out) :: totals(lanes, groups)

    real(wp) :: total(lanes)
    integer :: group, i, lane

    ! Unrolled before they are vectorised, the sums stay in registers.
    do group = 1, groups
      !GCC$ unroll 8
      do lane = 1, lanes
        total(lane) = 0.0_wp
      end do
      do i = last(group - 1) + 1, last(group)
        !GCC$ unroll 8
        do lane = 1, lanes
          total(lane) = total(lane) + weight(i)*values(lane, member(i))
        end do
      end do
      !GCC$ unroll 8
      do lane = 1, lanes
        totals(lane, group) = total(lane)
      end do
    end do
  end subroutine sum_groups

  pure subroutine add_product(first, second, total)
    real(wp), intent(in) :: first(lanes), second(lanes)
    real(wp), intent(inout) :: total(lanes)

    total = total + first*second
  end subroutine add_product
end module oilmix_collision_stage
