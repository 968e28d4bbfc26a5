!> The droplets that one breaker makes of a film, as shares of its mass in the host's bins.
!>
!> Turbulence in a breaker is patchy, so VDROP is averaged over a log-normal dissipation
!> (Kolmogorov and Obukhov 1962). That is tabulated once, on fine bins of its own.
module oilmix_breaker_sizes
  use oilmix_breakup, only: breakage_rate, rate_by_panels, share_daughters, &
                            slick_droplet_diameter, strongest
  use oilmix_configuration, only: oil_properties, oilmix_settings, slick_settings, water_properties
  use oilmix_constants, only: wp, gravity, max_bins
  use oilmix_table_axis, only: axis, axis_between, locate, node_value
  implicit none
  private

  public :: tabulate_sizes, breaker_shares, treated_diameter

  ! A breaker of the reference height; others follow by Froude scaling.
  real(wp), parameter :: reference_height = 0.3_wp    !< [m]
  real(wp), parameter :: median_dissipation = 0.1_wp  !< Liu et al.'s [m2 s-3]
  real(wp), parameter :: duration = 1.0_wp            !< Assumed [s]
  real(wp), parameter :: patchiness = 2.5_wp          !< Standard deviation of ln(dissipation) [1]

  integer, parameter :: fine_bins = 60
  real(wp), parameter :: finest = 2.0e-6_wp, coarsest = 8.0e-3_wp  !< [m]
  real(wp), parameter :: fine_spacing = log(coarsest/finest)/(fine_bins - 1)

  integer, parameter :: height_nodes = 10, film_nodes = 6
  type(axis), parameter :: heights = axis(log(reference_height/8), log(2.0_wp), height_nodes)
  type(axis), parameter :: films = axis(log(1.0e-7_wp), log(10.0_wp), film_nodes)
  type(axis), parameter :: dissipations = axis(log(strongest/2.0_wp**33), log(2.0_wp), 34)
  !> Two dissipations at a time make whole vectors of the films.
  integer, parameter :: together = 2, lanes = together*film_nodes

  integer, parameter :: tail_edges = 3  !< Above the last bin, each twice the one before
  real(wp), parameter :: least_share = 1.0e-30_wp

  type, public :: size_tables
    type(slick_settings) :: settings = slick_settings()
    type(axis) :: viscosities = axis(), tensions = axis()  !< Of the untreated oil
    real(wp), allocatable :: edges(:)  !< The top of each bin, then the tail's [m]
    !> Of each part of the tail: how long it stays down, over how long the last bin does [1]
    real(wp) :: tail_weights(tail_edges) = 1.0_wp
    !> (edge, film, height, viscosity, tension, untreated or treated) ln of the share below it
    real(wp), allocatable :: log_below(:, :, :, :, :, :)
  end type size_tables

contains

  !> For any oil between `thinnest` and `thickest`.
  pure subroutine tabulate_sizes(settings, diameters, thinnest, thickest, tables)
    type(oilmix_settings), intent(in) :: settings
    real(wp), intent(in) :: diameters(:)  !< Of the host's bins [m]
    type(oil_properties), intent(in) :: thinnest, thickest
    type(size_tables), intent(out) :: tables

    real(wp) :: fine(fine_bins), leaving(fine_bins), top
    real(wp), allocatable :: daughters(:, :)
    type(oil_properties) :: oil
    integer :: bins, i, j

    tables%settings = settings%slick
    tables%viscosities = axis_between(thinnest%viscosity, thickest%viscosity, log(10.0_wp)/2)
    tables%tensions = axis_between(thinnest%tension, thickest%tension, log(3.0_wp))
    bins = size(diameters)
    top = diameters(bins)*sqrt(diameters(bins)/diameters(max(bins - 1, 1)))
    tables%edges = [sqrt(diameters(2:)*diameters(:bins - 1)), (top*2**i, i=0, tail_edges - 1)]
    ! Time under water goes as between 1 / w and 1 / w**2, and at these sizes w goes as d.
    tables%tail_weights = (diameters(bins)/(sqrt(2.0_wp)*tables%edges(bins:)))**1.5_wp
    if (settings%slick%sizes /= "vdrop") return

    fine = [(finest*exp(i*fine_spacing), i=0, fine_bins - 1)]
    allocate (daughters(fine_bins, fine_bins), source=0.0_wp)
    do i = 1, fine_bins
      call share_daughters(fine, i, daughters(:, i), leaving(i))
    end do
    leaving = leaving*settings%breakup%coefficient
    daughters = transpose(daughters)
    allocate (tables%log_below(size(tables%edges), film_nodes, height_nodes, &
                               tables%viscosities%nodes, tables%tensions%nodes, 2))
    do j = 1, tables%tensions%nodes
      do i = 1, tables%viscosities%nodes
        oil = oil_properties(settings%oil%density, node_value(tables%viscosities, i), &
                             node_value(tables%tensions, j))
        call tabulate_oil(oil, oil, tables%log_below(:, :, :, i, j, 1))
        call tabulate_oil(oil, treated_oil(oil, settings%slick%tension_factor, &
                                           settings%slick%viscous_relief), &
                          tables%log_below(:, :, :, i, j, 2))
      end do
    end do

  contains

    pure subroutine tabulate_oil(torn, broken, log_below)
      type(oil_properties), intent(in) :: torn, broken  !< As the film tears, and as droplets break
      real(wp), intent(out) :: log_below(:, :, :)

      real(wp) :: start(film_nodes, fine_bins), shares(film_nodes, fine_bins, height_nodes), part
      integer :: film, height, bin

      start = 0.0_wp
      do film = 1, film_nodes
        call locate(axis(log(finest), fine_spacing, fine_bins), slick_droplet_diameter( &
                    node_value(films, film), median_dissipation, 0.1_wp, torn), bin, part)
        start(film, bin:bin + 1) = [1.0_wp - part, part]
      end do
      call break_film(fine, daughters, leaving, broken, settings%water, start, shares)
      do height = 1, height_nodes
        do film = 1, film_nodes
          log_below(:, film, height) = log_share_below(shares(film, :, height), tables%edges)
        end do
      end do
    end subroutine tabulate_oil
  end subroutine tabulate_sizes

  !> The mean over dissipation of what is left of each start after a breaker of each height.
  pure subroutine break_film(fine, daughters, leaving, oil, water, start, shares)
    real(wp), intent(in) :: fine(fine_bins), leaving(fine_bins)
    real(wp), intent(in) :: daughters(fine_bins, fine_bins)  !< (from, to)
    type(oil_properties), intent(in) :: oil
    type(water_properties), intent(in) :: water
    real(wp), intent(in) :: start(film_nodes, fine_bins)
    real(wp), intent(out) :: shares(film_nodes, fine_bins, height_nodes)

    real(wp), dimension(film_nodes, together, fine_bins) :: masses, rates
    real(wp) :: totals(height_nodes), dissipation(together), scale, time, weight
    integer :: node, height, steps, step, i

    shares = 0.0_wp
    totals = 0.0_wp
    do node = 0, dissipations%nodes - 1, together
      do i = 1, together
        dissipation(i) = node_value(dissipations, node + i)
        rates(:, i, :) = spread(leaving*rate_by_panels(fine, dissipation(i), oil, water, 2), 1, &
                                film_nodes)
        masses(:, i, :) = start
      end do
      time = 0.0_wp
      do height = 1, height_nodes  ! A higher breaker lasts longer, and goes on from the last
        scale = sqrt(node_value(heights, height)/reference_height)
        ! Sizes follow the logarithm of time, so a few steps are enough.
        steps = merge(8, 2, height == 1)
        do step = 1, merge(steps, 0, any(rates > 0.0_wp))
          call break_once(daughters, rates, (duration*scale - time)/steps, masses)
        end do
        time = duration*scale
        do i = 1, together
          weight = exp(-0.5_wp*(log(dissipation(i)/(median_dissipation*scale))/patchiness)**2)
          shares(:, :, height) = shares(:, :, height) + weight*masses(:, i, :)
          totals(height) = totals(height) + weight
        end do
      end do
    end do
    do height = 1, height_nodes
      shares(:, :, height) = shares(:, :, height)/totals(height)
    end do
  end subroutine break_film

  !> One step, largest bin first, in which each bin decays and is fed steadily by those above it.
  pure subroutine break_once(daughters, rates, step, masses)
    real(wp), intent(in) :: daughters(fine_bins, fine_bins)  !< (from, to)
    real(wp), intent(in) :: rates(lanes, fine_bins), step    !< [s-1], [s]
    real(wp), intent(inout) :: masses(lanes, fine_bins)

    real(wp), dimension(lanes) :: fed, x, growth
    real(wp) :: broken(lanes, fine_bins)
    integer :: bin, parent, least, greatest  ! The range of the bins that have broken

    least = fine_bins + 1
    greatest = 0
    do bin = fine_bins, 1, -1
      fed = 0.0_wp
      !GCC$ novector
      do parent = greatest, least, -1
        fed = fed + daughters(parent, bin)*broken(:, parent)
      end do
      x = rates(:, bin)*step
      growth = 1.0_wp + x*(0.5_wp + x*(1.0_wp/6))  ! (exp(x) - 1) / x
      broken(:, bin) = masses(:, bin) + fed
      masses(:, bin) = (masses(:, bin) + growth*fed)/(1.0_wp + x*growth)
      broken(:, bin) = max(broken(:, bin) - masses(:, bin), 0.0_wp)
      if (all(broken(:, bin) < 1.0e-12_wp)) cycle
      least = bin
      greatest = max(greatest, bin)
    end do
  end subroutine break_once

  pure function log_share_below(shares, edges) result(log_below)
    real(wp), intent(in) :: shares(fine_bins), edges(:)
    real(wp) :: log_below(size(edges))

    real(wp) :: below(fine_bins + 1), part
    integer :: i, bin

    below(1) = 0.0_wp
    do i = 1, fine_bins
      below(i + 1) = below(i) + shares(i)
    end do
    do i = 1, size(edges)
      call locate(axis(log(finest) - fine_spacing/2, fine_spacing, fine_bins + 1), edges(i), &
                  bin, part)
      log_below(i) = log(max((below(bin) + part*(below(bin + 1) - below(bin))) &
                             /below(fine_bins + 1), least_share))
    end do
  end function log_share_below

  !> Droplets larger than the last bin count in it only for as long as they would stay down, so
  !> the shares of a floating oil sum to less than 1. The rest is back in the slick at once.
  pure subroutine breaker_shares(tables, oil, water_density, film, height, treated, shares)
    type(size_tables), intent(in) :: tables
    type(oil_properties), intent(in) :: oil  !< Untreated
    real(wp), intent(in) :: water_density    !< [kg m-3]
    real(wp), intent(in) :: film, height     !< The film's thickness and the breaker's height [m]
    logical, intent(in) :: treated
    real(wp), intent(out) :: shares(:)       !< (bin) [1]

    real(wp) :: below(0:max_bins + tail_edges), tail(tail_edges)
    integer :: bins, edges

    bins = size(shares)
    edges = size(tables%edges)
    below(0) = 0.0_wp
    below(edges + 1) = 1.0_wp
    if (allocated(tables%log_below)) then
      call interpolate(tables, oil, film, height, merge(2, 1, treated), below(1:edges))
    else
      ! The power is Delvigne and Sweeney's (1988) -2.3 in number.
      below(1:edges) = (tables%edges/median_of_li(tables%settings, oil, water_density, film, &
                                                  height, treated))**1.7_wp
      below(1:edges) = 1.0_wp - exp(-log(2.0_wp)*min(below(1:edges), 100.0_wp))
    end if
    shares = max(below(1:bins) - below(:bins - 1), 0.0_wp)
    tail = max(below(bins + 1:edges + 1) - below(bins:edges), 0.0_wp)
    if (oil%density < water_density) tail = tail*tables%tail_weights
    shares(bins) = shares(bins) + sum(tail)
  end subroutine breaker_shares

  !> Linear in the logarithms, which is exact for the power-law tail of small droplets.
  pure subroutine interpolate(tables, oil, film, height, treatment, below)
    type(size_tables), intent(in) :: tables
    type(oil_properties), intent(in) :: oil
    real(wp), intent(in) :: film, height
    integer, intent(in) :: treatment
    real(wp), contiguous, intent(out) :: below(:)

    real(wp) :: parts(4), weights(0:1, 4), weight
    integer :: lower(4), i, j, k

    call locate(films, film, lower(1), parts(1))
    call locate(heights, height, lower(2), parts(2))
    call locate(tables%viscosities, oil%viscosity, lower(3), parts(3))
    call locate(tables%tensions, oil%tension, lower(4), parts(4))
    below = 0.0_wp
    weights(0, :) = 1.0_wp - parts
    weights(1, :) = parts
    do k = 0, merge(1, 0, parts(4) > 0.0_wp)
      do j = 0, merge(1, 0, parts(3) > 0.0_wp)
        do i = 0, 1
          weight = weights(i, 2)*weights(j, 3)*weights(k, 4)
          call add_films(size(below), weight*weights(:, 1), tables%log_below(1, lower(1), &
                         lower(2) + i, lower(3) + j, lower(4) + k, treatment), below)
        end do
      end do
    end do
    below = exp(below)
  end subroutine interpolate

  pure subroutine add_films(edges, weights, films, total)
    integer, intent(in) :: edges
    real(wp), intent(in) :: weights(2), films(edges, 2)
    real(wp), intent(inout) :: total(edges)

    total = total + (weights(1)*films(:, 1) + weights(2)*films(:, 2))
  end subroutine add_films

  !> The volume median of Li, Spaulding and French-McCay (2017), with Johansen et al.'s (2015)
  !> power of the thickness for films thinner than a spread slick [m].
  pure real(wp) function median_of_li(settings, oil, water_density, film, height, treated) &
    result(median)
    type(slick_settings), intent(in) :: settings
    type(oil_properties), intent(in) :: oil
    real(wp), intent(in) :: water_density, film, height
    logical, intent(in) :: treated

    real(wp) :: tension, stable, weber, ohnesorge

    tension = oil%tension/merge(settings%tension_factor, 1.0_wp, treated)
    stable = 4.0_wp*sqrt(tension/(max(abs(water_density - oil%density), 1.0_wp)*gravity))
    weber = water_density*gravity*height*stable/tension
    ohnesorge = oil%viscosity/sqrt(oil%density*tension*stable)
    median = stable*min(1.791_wp*(1.0_wp + 10.0_wp*ohnesorge)**0.46_wp*weber**(-0.518_wp), 1.0_wp) &
             *min(max(film, 1.0e-9_wp)/settings%final_thickness, 1.0_wp)**0.4_wp
  end function median_of_li

  !> A treated oil as VDROP sees it. VDROP's viscous resistance is the work of straining a droplet
  !> in one eddy, since tension rounds it again before the next. With the tension cut, the strains
  !> of many eddies add up, so that each has less of that work to do.
  elemental function treated_oil(oil, tension_factor, viscous_relief) result(treated)
    real(wp), intent(in) :: tension_factor, viscous_relief  !< As the settings of those names
    type(oil_properties), intent(in) :: oil
    type(oil_properties) :: treated

    treated = oil_properties(oil%density, oil%viscosity/tension_factor**viscous_relief, &
                             oil%tension/tension_factor)
  end function treated_oil

  !> The size that a jet makes of treated oil where it makes `diameter` of the untreated. In its
  !> turbulence both sizes survive equally many eddies, which gives Weber-number scaling [m].
  elemental function treated_diameter(diameter, tension_factor, viscous_relief, oil, water) &
    result(treated)
    real(wp), intent(in) :: diameter  !< [m]
    type(oil_properties), intent(in) :: oil
    type(water_properties), intent(in) :: water
    real(wp), intent(in) :: tension_factor, viscous_relief  !< As the slick's settings
    real(wp) :: treated

    type(oil_properties) :: thinned
    real(wp) :: bounds(2), dissipation
    integer :: iteration

    bounds = [1.0e-9_wp, 1.0e12_wp]
    do iteration = 1, 50
      dissipation = sqrt(product(bounds))
      bounds(merge(2, 1, breaks(diameter, oil))) = dissipation
    end do
    thinned = treated_oil(oil, tension_factor, viscous_relief)
    bounds = [1.0e-4_wp, 1.0_wp]*diameter
    do iteration = 1, 50
      treated = sqrt(product(bounds))
      bounds(merge(2, 1, breaks(treated, thinned))) = treated
    end do

  contains

    pure logical function breaks(droplet, fluid)
      real(wp), intent(in) :: droplet  !< Its diameter [m]
      type(oil_properties), intent(in) :: fluid

      real(wp), parameter :: eddies = 100.0_wp  ! That a droplet meets in the jet; assumed

      breaks = breakage_rate(droplet, dissipation, fluid, water)*eddies &
               > (dissipation/droplet**2)**(1.0_wp/3.0_wp)
    end function breaks
  end function treated_diameter
end module oilmix_breaker_sizes
