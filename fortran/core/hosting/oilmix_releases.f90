!> Puts a plan's releases and dispersant on a grid, and into its columns.
!>
!> A step takes what falls from its start to just before its end. So the two chains of a leapfrog,
!> whose steps overlap, each get all of the oil.
module oilmix_releases
  use oilmix_breaker_sizes, only: treated_diameter
  use oilmix_checks, only: is_set, require, whole
  use oilmix_constants, only: wp
  use oilmix_model_setup, only: oilmix_model
  use oilmix_size_classes, only: bracket
  use oilmix_slick, only: lay_slick, spray_slick
  use oilmix_spill_plan, only: oilmix_plan, planned_release, site
  use oilmix_tiles, only: oilmix_tile, distances
  implicit none
  private

  public :: oilmix_released, oilmix_add_release, place_site, cells_of, release_is_due, spray_column

  real(wp), parameter :: first_thickness = 0.01_wp  !< Of a new slick; it spreads in minutes [m]
  !> A moment this close before a step's end belongs to the next, as clocks in days round [s].
  real(wp), parameter :: slack = 1.0e-3_wp

contains

  !> Finds the sea cells within the radius, or else the nearest. All processes call it together.
  subroutine place_site(tile, name, at, fault)
    type(oilmix_tile), intent(in) :: tile
    character(len=*), intent(in) :: name
    type(site), intent(inout) :: at
    character(len=*), intent(inout) :: fault

    real(wp) :: nearest(1), cells(1)

    if (.not. is_set(at%x)) return
    if (at%spherical .neqv. tile%spherical) then
      call require(fault, at%spherical, name//" gives x and y, but the grid is spherical; "// &
                   "give longitude and latitude")
      call require(fault, .false., name//" gives a longitude, but the grid is flat; give x and y")
      return
    end if
    nearest = minval(distances(tile, at%x, at%y))
    if (associated(tile%least)) call tile%least(nearest)
    at%reach = max(at%radius, nearest(1))
    cells = size(cells_of(tile, at), 2)
    if (associated(tile%total)) call tile%total(cells)
    at%cells = nint(cells(1))
    call require(fault, at%cells > 0, name//" is on land or off the grid; the nearest sea cell "// &
                 "is "//trim(whole(nint(min(nearest(1), 1.0e12_wp)/1000)))//" km away")
  end subroutine place_site

  !> The indices (2, cell) of the tile's own cells that a site covers. A cell beyond the radius
  !> counts only if the place is within its diagonal.
  pure function cells_of(tile, at) result(cells)
    type(oilmix_tile), intent(in) :: tile
    type(site), intent(in) :: at
    integer, allocatable :: cells(:, :)

    real(wp), allocatable :: distance(:, :)
    integer :: i, j, found

    allocate (distance, mold=tile%x)
    distance(:, :) = distances(tile, at%x, at%y)
    allocate (cells(2, count(distance <= at%reach)))
    found = 0
    do j = tile%first(2), tile%last(2)
      do i = tile%first(1), tile%last(1)
        if (distance(i, j) > at%reach .or. .not. tile%sea(i, j)) cycle
        if (distance(i, j) > max(at%radius, hypot(tile%dx(i, j), tile%dy(i, j)))) cycle
        found = found + 1
        cells(:, found) = [i, j]
      end do
    end do
    cells = cells(:, :found)
  end function cells_of

  !> All the oil that a plan has released before a time [kg].
  pure real(wp) function oilmix_released(plan, time) result(mass)
    type(oilmix_plan), intent(in) :: plan
    real(wp), intent(in) :: time  !< On the host's clock [s]

    mass = sum(released(plan%releases, time))
  end function oilmix_released

  elemental real(wp) function released(release, time) result(mass)
    type(planned_release), intent(in) :: release
    real(wp), intent(in) :: time

    if (release%duration > 0.0_wp) then
      mass = release%mass*(min(max(time - release%at%start, 0.0_wp), release%duration) &
                           /release%duration)
    else
      mass = merge(release%mass, 0.0_wp, release%at%start < time - slack)
    end if
  end function released

  pure logical function release_is_due(release, time, time_step)
    type(planned_release), intent(in) :: release
    real(wp), intent(in) :: time, time_step

    release_is_due = released(release, time + time_step) > released(release, time)
  end function release_is_due

  !> Adds to one column the oil that a release gives during a step.
  pure subroutine oilmix_add_release(model, release, time, time_step, area, thickness, &
                                     concentration, slick)
    type(oilmix_model), intent(in) :: model
    type(planned_release), intent(in) :: release
    real(wp), intent(in) :: time, time_step  !< Of the step's start on the host's clock, [s]
    real(wp), intent(in) :: area             !< Of the cell [m2]
    real(wp), intent(in) :: thickness(:)     !< Of the wet layers [m]
    real(wp), intent(inout) :: concentration(:, :), slick(:)

    real(wp) :: masses(model%droplets), spread_over(size(thickness)), mass, treated
    integer :: k

    mass = (released(release, time + time_step) - released(release, time))/(release%at%cells*area)
    if (mass <= 0.0_wp .or. all(thickness <= 0.0_wp)) return
    if (.not. is_set(release%diameter)) then
      call lay_slick(model%tables%slick, mass, first_thickness, slick)
      return
    end if
    treated = released(release, time + time_step) &
              - released(release, min(max(time, release%treated_from), time + time_step))
    treated = release%treated_share*treated/(release%at%cells*area)
    masses = max(mass - treated, 0.0_wp)*bin_shares(model, release%diameter, release%deviation)
    if (treated > 0.0_wp) then
      associate (settings => model%settings)
        masses = masses + treated*bin_shares(model, treated_diameter( &
                 release%diameter, release%tension_factor, settings%slick%viscous_relief, &
                 settings%oil, settings%water), release%deviation)
      end associate
    end if
    spread_over = layer_shares(thickness, release%depth, release%thickness)
    do k = 1, size(thickness)
      if (spread_over(k) <= 0.0_wp) cycle
      concentration(:model%droplets, k) = concentration(:model%droplets, k) &
                                          + masses*(spread_over(k)/thickness(k))
    end do
  end subroutine oilmix_add_release

  !> One size keeps both number and mass. The end bins take a log-normal's tails [1].
  pure function bin_shares(model, diameter, deviation) result(shares)
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: diameter, deviation
    real(wp) :: shares(model%droplets)

    real(wp) :: below(0:model%droplets), upper_share
    integer :: lower, upper

    associate (bins => model%diameters(:model%droplets), last => model%droplets)
      if (deviation > 1.0_wp) then
        below(0) = 0.0_wp
        below(1:last - 1) = 0.5_wp*erfc(-log(sqrt(bins(:last - 1)*bins(2:))/diameter) &
                                        /(sqrt(2.0_wp)*log(deviation)))
        below(last) = 1.0_wp
        shares = below(1:) - below(:last - 1)
      else
        call bracket(bins**3, diameter**3, lower, upper, upper_share)
        shares = 0.0_wp
        shares(lower) = 1.0_wp - upper_share
        shares(upper) = shares(upper) + upper_share
      end if
    end associate
  end function bin_shares

  !> A range ends at the bed, and one that lies under the bed is moved up to it. It is at least
  !> 10 cm thick, so that a nearly massless layer cannot take all the oil [1].
  pure function layer_shares(thickness, depth, extent) result(shares)
    real(wp), intent(in) :: thickness(:), depth, extent  !< [m]
    real(wp) :: shares(size(thickness))

    real(wp), parameter :: thinnest = 0.1_wp
    real(wp) :: upper, lower, top
    integer :: k

    upper = max(min(depth, sum(thickness) - thinnest), 0.0_wp)
    lower = upper + max(extent, thinnest)
    top = 0.0_wp
    do k = 1, size(thickness)
      shares(k) = max(min(top + thickness(k), lower) - max(top, upper), 0.0_wp)
      top = top + thickness(k)
    end do
    shares = shares/sum(shares)
  end function layer_shares

  !> Sprays one column's slick, if that falls in the step.
  pure subroutine spray_column(at, share, time, time_step, slick)
    type(site), intent(in) :: at
    real(wp), intent(in) :: share, time, time_step
    real(wp), intent(inout) :: slick(:)

    if (at%start >= time - slack .and. at%start < time + time_step - slack) then
      call spray_slick(share, slick)
    end if
  end subroutine spray_column
end module oilmix_releases
