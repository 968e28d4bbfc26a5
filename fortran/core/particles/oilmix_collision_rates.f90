!> How fast particles collide, per unit strain G t, in a block of cells (Penaloza-Gutierrez
!> et al., eqs 15-16).
!>
!> The `novector` lines make gfortran vectorise over lanes, and not across classes with shuffles.
module oilmix_collision_rates
  use oilmix_collision_pairs, only: pair_tables
  use oilmix_constants, only: wp
  implicit none
  private

  public :: count_particles, measure_pace

  integer, parameter, public :: lanes = 8                  !< Cells in a block
  real(wp), parameter, public :: greatest_change = 0.5_wp  !< Relative, in one substep
  real(wp), parameter, public :: trace = 1.0e-60_wp        !< Less than this is nothing [kg m-3]

contains

  !> Number concentrations, and the loss rates of droplets and sediment (eq. 16).
  pure subroutine count_particles(tables, state, numbers, rates)
    type(pair_tables), intent(in) :: tables
    real(wp), intent(in) :: state(lanes, tables%particles + tables%aggregates)
    real(wp), intent(out) :: numbers(lanes, tables%particles + 4)  !< And heavy droplets' moments
    real(wp), intent(out) :: rates(lanes, tables%droplets + tables%sediments)

    real(wp), dimension(lanes, 0:3) :: droplets, sediments, aggregates
    integer :: i, loose

    loose = tables%droplets + tables%sediments
    !GCC$ novector
    do i = 1, loose
      numbers(:, i) = state(:, i)*tables%inverse_masses(i)
    end do
    !GCC$ novector
    do i = loose + 1, tables%particles
      numbers(:, i) = (state(:, i) + state(:, i + tables%aggregates))*tables%inverse_masses(i)
    end do
    ! The kernel is a cubic in each size, so four moments stand for all partners.
    call moments(tables%size_powers, numbers, tables%light + 1, tables%droplets, droplets)
    numbers(:, tables%particles + 1:) = droplets
    call moments(tables%size_powers, numbers, 1, tables%light, droplets)
    call moments(tables%size_powers, numbers, tables%droplets + 1, loose, sediments)
    call moments(tables%size_powers, numbers, loose + 1, tables%particles, aggregates)
    sediments = sediments + aggregates
    droplets = droplets + numbers(:, tables%particles + 1:) + aggregates
    !GCC$ novector
    do i = 1, tables%colliding
      rates(:, i) = swept(sediments, tables%sizes(i))
    end do
    rates(:, tables%colliding + 1:tables%droplets) = 0.0_wp
    !GCC$ novector
    do i = tables%droplets + 1, loose
      rates(:, i) = swept(droplets, tables%sizes(i))
    end do
  end subroutine count_particles

  !> Sums of amount * size**n, with the binomial factors of a cube.
  pure subroutine moments(size_powers, amounts, first, last, sums)
    integer, intent(in) :: first, last
    real(wp), intent(in) :: size_powers(0:3, last), amounts(lanes, last)
    real(wp), intent(out) :: sums(lanes, 0:3)

    real(wp), dimension(lanes) :: even, odd
    integer :: i, power

    do power = 0, 2, 2  ! Two at a time, so that the running sums stay in registers
      even = 0.0_wp
      odd = 0.0_wp
      do i = first, last
        even = even + amounts(:, i)*size_powers(power, i)
        odd = odd + amounts(:, i)*size_powers(power + 1, i)
      end do
      sums(:, power) = even
      sums(:, power + 1) = odd
    end do
  end subroutine moments

  !> The amount that one particle meets per unit strain.
  pure function swept(sums, own_size) result(amount)
    real(wp), intent(in) :: sums(lanes, 0:3), own_size
    real(wp) :: amount(lanes)

    amount = ((sums(:, 0)*own_size + sums(:, 1))*own_size + sums(:, 2))*own_size + sums(:, 3)
  end function swept

  !> The fastest relative change, per unit strain, of the oil, the sediment or the aggregates.
  !> Lanes whose collisions have stopped lose the strain that they had left.
  pure subroutine measure_pace(tables, state, numbers, rates, pace, left)
    type(pair_tables), intent(in) :: tables
    real(wp), intent(in) :: state(lanes, tables%particles + tables%aggregates)
    real(wp), intent(in) :: numbers(lanes, tables%particles)
    real(wp), intent(in) :: rates(lanes, tables%droplets + tables%sediments)
    real(wp), intent(out) :: pace(lanes)
    real(wp), intent(inout) :: left(lanes)

    real(wp), dimension(lanes) :: oil, sediment, oil_loss, sediment_loss, trapped, mineral, volume
    real(wp), dimension(lanes) :: capture, growth
    real(wp) :: food(lanes, 0:3)
    integer :: i, loose

    loose = tables%droplets + tables%sediments
    oil = 0.0_wp
    oil_loss = 0.0_wp
    !GCC$ novector
    do i = 1, tables%droplets
      oil = oil + state(:, i)
      oil_loss = oil_loss + state(:, i)*rates(:, i)
    end do
    sediment = 0.0_wp
    sediment_loss = 0.0_wp
    !GCC$ novector
    do i = tables%droplets + 1, loose
      sediment = sediment + state(:, i)
      sediment_loss = sediment_loss + state(:, i)*rates(:, i)
    end do
    call moments(tables%size_powers, state, 1, loose, food)
    trapped = 0.0_wp
    mineral = 0.0_wp
    volume = 0.0_wp
    growth = 0.0_wp
    capture = 0.0_wp
    !GCC$ novector
    do i = loose + 1, tables%particles
      mineral = mineral + state(:, i)
      trapped = trapped + state(:, i + tables%aggregates)
      volume = volume + numbers(:, i)*tables%sizes(i)**3
      capture = swept(food, tables%sizes(i))
      growth = growth + numbers(:, i)*capture
    end do
    ! The last class grows in number, exponentially, from however little.
    pace = max(capture*tables%inverse_masses(tables%particles), growth/(mineral + trapped + trace))
    pace = max(pace, oil_loss/(oil + 0.01_wp*trapped + trace))
    if (tables%oil_threshold > 0.0_wp) then  ! A substep passes the threshold by 2 % at most
      pace = max(pace, greatest_change*oil_loss/max(oil - 0.98_wp*tables%oil_threshold, trace))
    end if
    if (.not. tables%fixed_sediment) then
      pace = max(pace, sediment_loss/(sediment + 0.01_wp*mineral + trace))
    end if
    left = merge(0.0_wp, left, oil < tables%oil_threshold .or. volume > tables%packed_volume)
  end subroutine measure_pace
end module oilmix_collision_rates
