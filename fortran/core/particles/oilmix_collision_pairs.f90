!> Tables, built once, of where the product of each collision goes.
!>
!> Particles are numbered droplets first, then sediment, then aggregates. Droplets that outweigh
!> the last aggregate class always end there, so they are listed as partners only through the four
!> moments of their sizes, which follow the particles.
module oilmix_collision_pairs
  use oilmix_constants, only: wp
  use oilmix_size_classes, only: bracket
  implicit none
  private

  public :: tabulate_pairs

  !> Sparse sums: group g adds weight * value(member) over its entries, for one particle class
  !> `fixed(g)` and the aggregate class `destination(g)` that receives the product.
  type, public :: pair_sums
    integer, allocatable :: fixed(:), destination(:)
    integer, allocatable :: last(:)     !< (0:groups) each group's last entry
    integer, allocatable :: member(:)
    real(wp), allocatable :: weight(:)  !< alpha A / G times the destination's share [m3]
  end type pair_sums

  type, public :: pair_tables
    integer :: droplets = 0, sediments = 0, aggregates = 0, particles = 0
    integer :: colliding = 0  !< Droplet bins that take part
    integer :: light = 0      !< Those of them that are lighter than the last aggregate class
    real(wp), allocatable :: masses(:), inverse_masses(:)  !< Of one particle [kg], [kg-1]
    !> Diameters times (alpha / 6)**(1/3), so that alpha A = G (size + size)**3 (eq. 15) [m].
    real(wp), allocatable :: sizes(:)
    real(wp), allocatable :: size_powers(:, :)  !< (0:3, particle) the terms of (1 + size)**3
    type(pair_sums) :: oil      !< Droplets (members) that meet a sediment or aggregate class
    type(pair_sums) :: mineral  !< A sediment class that meets droplets and aggregates
    type(pair_sums) :: growth   !< An aggregate class that meets droplets and sediment
    logical :: fixed_sediment = .false.
    real(wp) :: oil_threshold = 0.0_wp  !< [kg m-3]
    real(wp) :: packed_volume = 0.0_wp  !< Sum of number * size**3 when aggregates fill the water
  end type pair_tables

contains

  !> The counts, masses and sizes are set on entry.
  pure subroutine tabulate_pairs(tables)
    type(pair_tables), intent(inout) :: tables

    type(pair_sums) :: sums
    integer :: i

    tables%light = count(tables%masses(:tables%colliding) < tables%masses(tables%particles))
    associate (droplets => [(i, i=1, tables%light)], &
               sediments => tables%droplets + [(i, i=1, tables%sediments)], &
               aggregates => tables%droplets + tables%sediments + [(i, i=1, tables%aggregates)])
      call gather(tables, [sediments, aggregates], droplets, .false., sums)
      tables%oil = sums
      call gather(tables, sediments, [droplets, aggregates], .true., sums)
      tables%mineral = sums
      call gather(tables, aggregates, [droplets, sediments], .true., sums, moves_only=.true.)
      tables%growth = sums
    end associate
    tables%inverse_masses = 1.0_wp/tables%masses
    allocate (tables%size_powers(0:3, tables%particles))
    do i = 0, 3
      tables%size_powers(i, :) = merge(1, 3, i == 0 .or. i == 3)*tables%sizes**i
    end do
    tables%size_powers(:, tables%colliding + 1:tables%droplets) = 0.0_wp  ! No partner meets these
  end subroutine tabulate_pairs

  pure subroutine gather(tables, fixed, members, with_heavy, sums, moves_only)
    type(pair_tables), intent(in) :: tables
    integer, intent(in) :: fixed(:), members(:)
    logical, intent(in) :: with_heavy  !< Add the moments of the heavy droplets to the members
    type(pair_sums), intent(out) :: sums
    logical, intent(in), optional :: moves_only  !< Leave out what stays in the class `fixed`

    real(wp), allocatable :: weights(:, :)
    real(wp) :: kernel, upper_share
    integer :: before, i, j, lower, upper, destination

    before = tables%droplets + tables%sediments
    allocate (sums%fixed(0), sums%destination(0), sums%member(0), sums%weight(0))
    allocate (sums%last(0:size(fixed)*tables%aggregates), source=0)
    allocate (weights(size(members) + 4, tables%aggregates))
    do j = 1, size(fixed)
      weights = 0.0_wp
      do i = 1, size(members)
        kernel = (tables%sizes(members(i)) + tables%sizes(fixed(j)))**3
        call share_by_mass(tables%masses(before + 1:), tables%masses(members(i)) &
                           + tables%masses(fixed(j)), lower, upper, upper_share)
        weights(i, lower) = kernel*(1.0_wp - upper_share)
        weights(i, upper) = weights(i, upper) + kernel*upper_share
      end do
      if (with_heavy .and. tables%light < tables%colliding) then
        weights(size(members) + 1:, tables%aggregates) = tables%sizes(fixed(j))**[3, 2, 1, 0]
      end if
      if (present(moves_only)) weights(:, fixed(j) - before) = 0.0_wp
      do destination = 1, tables%aggregates
        if (all(weights(:, destination) <= 0.0_wp)) cycle
        sums%fixed = [sums%fixed, fixed(j)]
        sums%destination = [sums%destination, destination]
        sums%member = [sums%member, pack([members, tables%particles + [1, 2, 3, 4]], &
                                         weights(:, destination) > 0.0_wp)]
        sums%weight = [sums%weight, pack(weights(:, destination), weights(:, destination) > 0.0_wp)]
        sums%last(size(sums%fixed)) = size(sums%member)
      end do
    end do
  end subroutine gather

  !> A product's mass is shared linearly between the classes beside it, as in the authors' code.
  pure subroutine share_by_mass(masses, mass, lower, upper, upper_share)
    real(wp), intent(in) :: masses(:), mass  !< [kg]
    integer, intent(out) :: lower, upper
    real(wp), intent(out) :: upper_share

    call bracket(masses, mass, lower, upper, upper_share)
    if (upper > lower) upper_share = (mass - masses(lower))/(masses(upper) - masses(lower))
  end subroutine share_by_mass
end module oilmix_collision_pairs
