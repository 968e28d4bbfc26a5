!> The oil under water: what it is like in each layer, and its biodegradation.
module oilmix_submerged_oil
  use oilmix_configuration, only: oil_properties
  use oilmix_constants, only: wp, max_classes, usual_bins
  use oilmix_entrainment, only: entrainment_work, returning_rate
  use oilmix_oil_type, only: weathering_tables, biodegradation_rate, emulsion, emulsion_density, &
                             evaporated_share, trace, water_fraction, weathered_density, &
                             weathered_oil, weathering_tracers
  use oilmix_slick, only: afloat
  use oilmix_state_layout, only: state_layout, oil_in, slick_oil, slick_treated
  use oilmix_water_column, only: water_column, layer_water, water_in
  implicit none
  private

  public :: tabulate_submerged, top_layer_oil, find_oil_densities, degrade_droplets
  public :: add_weathering_tendency

  type, public :: submerged_tables
    type(state_layout) :: layout = state_layout()
    type(layer_water) :: water = layer_water()  !< Where the host passes none
    real(wp), allocatable :: exposure(:)  !< (bin) rate of decay over that of the smallest oil [1]
  end type submerged_tables

contains

  pure subroutine tabulate_submerged(weathering, layout, water, diameters, tables)
    type(weathering_tables), intent(in) :: weathering
    type(state_layout), intent(in) :: layout
    type(layer_water), intent(in) :: water
    real(wp), intent(in) :: diameters(:)  !< (bin) [m]
    type(submerged_tables), intent(out) :: tables

    tables%layout = layout
    tables%water = water
    if (.not. weathering%active) return
    tables%exposure = biodegradation_rate(weathering, diameters, 15.0_wp) &
                      /biodegradation_rate(weathering, 0.0_wp, 15.0_wp)
  end subroutine tabulate_submerged

  !> From the oil and tracers above a layer to its own. Where it has next to none, they stand in.
  pure subroutine descend(layout, concentration, oil)
    type(state_layout), intent(in) :: layout
    real(wp), intent(in) :: concentration(layout%classes)
    real(wp), intent(inout) :: oil(0:weathering_tracers)

    real(wp) :: mass

    mass = oil_in(layout, concentration)
    if (mass <= max(1.0e-6_wp*oil(0), trace)) return
    oil(0) = mass
    oil(1:) = concentration(layout%tracers%first:layout%tracers%first + weathering_tracers - 1)
  end subroutine descend

  pure function slick_blend(layout, slick) result(oil)
    type(state_layout), intent(in) :: layout
    real(wp), intent(in) :: slick(:)
    real(wp) :: oil(0:weathering_tracers)

    oil = [afloat(slick), slick(layout%slick_tracers%first:layout%slick_tracers%last)]
  end function slick_blend

  pure function top_layer_oil(tables, weathering, column, concentration, slick) result(oil)
    type(submerged_tables), intent(in) :: tables
    type(weathering_tables), intent(in) :: weathering
    type(water_column), intent(in) :: column
    real(wp), intent(in) :: concentration(tables%layout%classes), slick(:)
    type(oil_properties) :: oil

    real(wp) :: mix(0:weathering_tracers)
    type(layer_water) :: water

    oil = weathering%fresh
    if (.not. weathering%active) return
    water = water_in(column, 1, tables%water)
    mix = slick_blend(tables%layout, slick)
    call descend(tables%layout, concentration, mix)
    oil = weathered_oil(weathering, evaporated_share(mix(0), mix(1:)), water%temperature)
    oil = emulsion(weathering, oil, water_fraction(mix(0), mix(1:)), water%density)
  end function top_layer_oil

  !> Of the oil with its water, in the first `layers` layers.
  pure subroutine find_oil_densities(tables, weathering, column, layers, concentration, densities, &
                                     oil_shares, slick)
    type(submerged_tables), intent(in) :: tables
    type(weathering_tables), intent(in) :: weathering
    type(water_column), intent(in) :: column
    integer, intent(in) :: layers
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), intent(out) :: densities(layers)  !< [kg m-3]
    real(wp), intent(out) :: oil_shares(layers) !< Of the emulsion's mass [1]
    real(wp), intent(in), optional :: slick(:)

    real(wp) :: mix(0:weathering_tracers)
    type(layer_water) :: water
    real(wp) :: density, wetness
    integer :: k

    densities = weathering%fresh%density
    oil_shares = 1.0_wp
    if (.not. weathering%active) return
    mix = slick_blend(tables%layout, slick)
    do k = 1, layers
      water = water_in(column, k, tables%water)
      call descend(tables%layout, concentration(:, k), mix)
      density = weathered_density(weathering, evaporated_share(mix(0), mix(1:)), water%temperature)
      wetness = water_fraction(mix(0), mix(1:))
      densities(k) = emulsion_density(density, wetness, water%density)
      oil_shares(k) = 1.0_wp - wetness
    end do
  end subroutine find_oil_densities

  !> Each bin decays at its own rate, and takes its share of the tracers with it.
  pure subroutine degrade_droplets(tables, weathering, column, layers, time_step, concentration, &
                                   slick)
    type(submerged_tables), intent(in) :: tables
    type(weathering_tables), intent(in) :: weathering
    type(water_column), intent(in) :: column
    integer, intent(in) :: layers
    real(wp), intent(in) :: time_step  !< [s]
    real(wp), contiguous, intent(inout) :: concentration(:, :)
    real(wp), intent(inout), optional :: slick(:)

    real(wp) :: degraded

    if (.not. weathering%active) return
    if (size(tables%exposure) == usual_bins) then
      call degrade(usual_bins, concentration, degraded)
    else
      call degrade(size(tables%exposure), concentration, degraded)
    end if
    slick(tables%layout%degraded) = slick(tables%layout%degraded) + degraded

  contains

    pure subroutine degrade(bins, c, total)
      integer, value :: bins
      real(wp), intent(inout) :: c(tables%layout%classes, layers)
      real(wp), intent(out) :: total  !< [kg m-2]

      real(wp) :: shares(max_classes), lost(max_classes), before, gone
      integer :: k

      total = 0.0_wp
      do k = 1, layers
        if (k == 1 .or. associated(column%temperature)) then
          shares(:bins) = decayed_share(time_step*decay_rate(tables, weathering, column, k) &
                                        *tables%exposure(:bins))
        end if
        before = oil_in(tables%layout, c(:, k))
        lost(:bins) = c(:bins, k)*shares(:bins)
        c(:bins, k) = c(:bins, k) - lost(:bins)
        gone = sum(lost(:bins))
        if (gone <= 0.0_wp) cycle
        associate (first => tables%layout%tracers%first)
          c(first:first + weathering_tracers - 1, k) = c(first:first + weathering_tracers - 1, k) &
                                                       *max(1.0_wp - gone/before, 0.0_wp)
        end associate
        total = total + column%thickness(k)*gone
      end do
    end subroutine degrade
  end subroutine degrade_droplets

  !> 1 - exp(-x), with exp(x) to fourth order, which vectorises and suits any step [1].
  elemental real(wp) function decayed_share(x)
    real(wp), intent(in) :: x

    real(wp) :: growth

    growth = x*(1.0_wp + x*(0.5_wp + x*(1.0_wp/6 + x*(1.0_wp/24))))
    decayed_share = growth/(1.0_wp + growth)
  end function decayed_share

  pure real(wp) function decay_rate(tables, weathering, column, layer)
    type(submerged_tables), intent(in) :: tables
    type(weathering_tables), intent(in) :: weathering
    type(water_column), intent(in) :: column
    integer, intent(in) :: layer

    type(layer_water) :: water

    water = water_in(column, layer, tables%water)
    decay_rate = biodegradation_rate(weathering, 0.0_wp, water%temperature)
  end function decay_rate

  !> Biodegradation, and the tracers of the oil that is entrained, surfaces and lands.
  pure subroutine add_weathering_tendency(tables, weathering, column, entrainment, concentration, &
                                          tendency, slick, slick_tendency, bed, bed_tendency)
    type(submerged_tables), intent(in) :: tables
    type(weathering_tables), intent(in) :: weathering
    type(water_column), intent(in) :: column
    type(entrainment_work), intent(in) :: entrainment
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), contiguous, intent(inout) :: tendency(:, :)
    real(wp), intent(in) :: slick(:)
    real(wp), intent(inout) :: slick_tendency(:)
    real(wp), intent(in), optional :: bed(:)
    real(wp), intent(inout), optional :: bed_tendency(:)  !< With the oil's own already in it

    real(wp), dimension(weathering_tracers) :: own, afloat_ratios, down
    real(wp) :: lost(size(entrainment%plain)), landing
    integer :: k

    if (.not. weathering%active) return
    associate (layout => tables%layout, first => tables%layout%tracers%first, &
               last => tables%layout%tracers%last, film => tables%layout%slick_tracers)
      afloat_ratios = slick(film%first:film%last)/max(afloat(slick), trace)
      do k = 1, column%layers
        own = concentration(first:last, k)/max(oil_in(layout, concentration(:, k)), trace)
        lost = decay_rate(tables, weathering, column, k)*tables%exposure &
               *concentration(:size(lost), k)
        tendency(:size(lost), k) = tendency(:size(lost), k) - lost
        slick_tendency(layout%degraded) = slick_tendency(layout%degraded) &
                                          + column%thickness(k)*sum(lost)
        down = 0.0_wp
        if (k <= entrainment%layers) then
          down = afloat_ratios*entrainment%rate*sum(entrainment%sources(:, k)*( &
                 slick(slick_oil)*entrainment%plain + slick(slick_treated)*entrainment%treated))
        end if
        if (k == 1) then
          down = down - own*sum(entrainment%surfacing*concentration(:layout%particles, 1))
          if (oil_in(layout, concentration(:, 1)) > trace) then  ! As in the step
            down = down + (afloat_ratios - own)*returning_rate(entrainment, slick)
          end if
        end if
        slick_tendency(film%first:film%last) = slick_tendency(film%first:film%last) - down
        tendency(first:last, k) = down/column%thickness(k) - own*sum(lost)
        if (k < column%layers .or. .not. present(bed)) cycle
        landing = oil_in(layout, bed_tendency)
        if (landing < 0.0_wp) own = bed(first:last)/max(oil_in(layout, bed), trace)
        bed_tendency(first:last) = own*landing
        tendency(first:last, k) = tendency(first:last, k) - own*landing/column%thickness(k)
      end do
    end associate
  end subroutine add_weathering_tendency
end module oilmix_submerged_oil
