!> The slick as state per area: its oil, the part that dispersant has reached, and its cover.
!>
!> Masses are means over the cell. Entrainment and resurfacing change the cover and leave the film's
!> thickness, so a host's numerical diffusion cannot thin the film.
module oilmix_slick
  use oilmix_boiling_curve, only: bands
  use oilmix_checks, only: is_set, require, require_choice, require_range
  use oilmix_configuration, only: oil_properties, oilmix_settings, slick_settings
  use oilmix_constants, only: wp, gravity, pi
  use oilmix_film_weathering, only: weather_film
  use oilmix_oil_type, only: weathering_tables, emulsion, evaporated_share, trace, water_fraction, &
                             water_tracer, weathered_oil, weathering_tracers
  use oilmix_state_layout, only: state_layout, slick_cover, slick_oil, slick_treated
  use oilmix_water_column, only: layer_water
  implicit none
  private

  public :: tabulate_slick, afloat, film_of, film_contents, released_afloat, released_load
  public :: keep_load, age_slick, add_ageing_tendency, lay_slick, spray_slick

  real(wp), parameter :: thickest_load = 100.0_wp  !< A cover too small for this is noise [kg m-2]

  type, public :: slick_tables
    logical :: active = .false.
    type(slick_settings) :: settings = slick_settings()
    type(state_layout) :: layout = state_layout()
    real(wp) :: spread_load = 0.0_wp  !< Of fresh oil in a film that has spread [kg m-2]
  end type slick_tables

  !> The slick where there is oil.
  type, public :: film
    real(wp) :: thickness = 0.0_wp       !< Of the oil, without its water [m]
    real(wp) :: cover = 0.0_wp           !< Share of the cell [1]
    real(wp) :: evaporated = 0.0_wp      !< Share of this oil's released mass [1]
    real(wp) :: water_fraction = 0.0_wp  !< Of the emulsion's mass [1]
    type(oil_properties) :: oil = oil_properties()  !< With its water
  end type film

contains

  pure subroutine tabulate_slick(settings, layout, tables, fault)
    type(oilmix_settings), intent(in) :: settings
    type(state_layout), intent(in) :: layout
    type(slick_tables), intent(out) :: tables
    character(len=*), intent(inout) :: fault

    associate (given => settings%slick)
      call require_choice(fault, "slick%sizes", given%sizes, ["vdrop ", "li2017"])
      call require_range(fault, "slick%tension_factor", given%tension_factor, 1.0_wp, 1.0e4_wp, "")
      call require_range(fault, "slick%viscous_relief", given%viscous_relief, 0.0_wp, 1.0_wp, "")
      call require_range(fault, "slick%stiff_viscosity", given%stiff_viscosity, &
                         1.0e-3_wp, 1.0e7_wp, "Pa s")
      call require_range(fault, "slick%final_thickness", given%final_thickness, &
                         1.0e-8_wp, 0.01_wp, "m")
      call require_range(fault, "slick%windage", given%windage, 0.0_wp, 0.1_wp, "")
      call require(fault, given%enabled .or. .not. settings%weathering%enabled, &
                   "weathering%enabled needs slick%enabled, as only a slick evaporates")
      call require(fault, .not. (given%enabled .and. settings%breakup%activity == "continuous"), &
                   "breakup%activity is 'continuous', as in a tank, but a slick has the sea's "// &
                   "breakers; use 'whitecaps', or turn slick%enabled off")
      if (fault /= "") return
      tables = slick_tables(given%enabled, given, layout, &
                            settings%oil%density*given%final_thickness)
    end associate
  end subroutine tabulate_slick

  !> [kg m-2]
  pure real(wp) function afloat(slick)
    real(wp), intent(in) :: slick(:)

    afloat = slick(slick_oil) + slick(slick_treated)
  end function afloat

  !> The mass that the oil afloat had when it was released [kg m-2].
  pure real(wp) function released_afloat(tables, slick) result(mass)
    type(slick_tables), intent(in) :: tables
    real(wp), intent(in) :: slick(:)

    mass = afloat(slick)
    associate (first => tables%layout%slick_tracers%first)
      if (tables%layout%slick_tracers%count > 0) mass = mass + sum(slick(first:first + bands - 1))
    end associate
  end function released_afloat

  !> That mass per area of film. A slick with no cover given has spread [kg m-2].
  pure real(wp) function released_load(tables, slick) result(load)
    type(slick_tables), intent(in) :: tables
    real(wp), intent(in) :: slick(:)

    real(wp) :: mass

    mass = released_afloat(tables, slick)
    load = tables%spread_load
    if (afloat(slick) > trace .and. slick(slick_cover) > 0.0_wp) then
      load = mass/max(min(slick(slick_cover), 1.0_wp), mass/thickest_load)
    end if
    load = max(load, mass)
  end function released_load

  !> Sets the cover after oil has left or joined the slick.
  pure subroutine keep_load(tables, load, slick)
    type(slick_tables), intent(in) :: tables
    real(wp), intent(in) :: load  !< From `released_load`, before the change
    real(wp), intent(inout) :: slick(:)

    slick(slick_cover) = min(released_afloat(tables, slick)/load, 1.0_wp)
  end subroutine keep_load

  !> With no oil afloat, the film that fresh oil would form.
  pure function film_of(tables, weathering, water, slick) result(sheet)
    type(slick_tables), intent(in) :: tables
    type(weathering_tables), intent(in) :: weathering
    type(layer_water), intent(in) :: water  !< Under it
    real(wp), intent(in) :: slick(:)
    type(film) :: sheet

    sheet = film_contents(tables, weathering, slick)
    sheet%oil = weathered_oil(weathering, sheet%evaporated, water%temperature)
    sheet%thickness = released_load(tables, slick)*(1.0_wp - sheet%evaporated)/sheet%oil%density
    sheet%oil = emulsion(weathering, sheet%oil, sheet%water_fraction, water%density)
  end function film_of

  !> Only the cover and the shares evaporated and of water, which cost far less than the rest.
  pure function film_contents(tables, weathering, slick) result(sheet)
    type(slick_tables), intent(in) :: tables
    type(weathering_tables), intent(in) :: weathering
    real(wp), intent(in) :: slick(:)
    type(film) :: sheet

    real(wp) :: tracers(weathering_tracers)

    sheet%cover = released_afloat(tables, slick)/released_load(tables, slick)
    if (.not. weathering%active) return
    tracers = slick(tables%layout%slick_tracers%first:tables%layout%slick_tracers%last)
    sheet%evaporated = evaporated_share(afloat(slick), tracers)
    sheet%water_fraction = water_fraction(afloat(slick), tracers)
  end function film_contents

  !> What happens to the slick on its own: it spreads, evaporates and takes up water.
  pure subroutine age_slick(tables, weathering, water, wind_speed, cell_area, time_step, slick)
    type(slick_tables), intent(in) :: tables
    type(weathering_tables), intent(in) :: weathering
    type(layer_water), intent(in) :: water
    real(wp), intent(in) :: wind_speed, cell_area, time_step  !< [m s-1], [m2] or unset, [s]
    real(wp), intent(inout) :: slick(:)

    real(wp) :: tracers(weathering_tracers), before, mass, kept

    before = afloat(slick)
    if (before <= trace) return
    call keep_load(tables, released_load(tables, slick), slick)
    call spread(tables, weathering, water, cell_area, 0.5_wp*time_step, slick)
    if (weathering%active) then
      associate (cover => slick(slick_cover), first => tables%layout%slick_tracers%first)
        mass = before/cover
        tracers = slick(first:first + water_tracer - 1)/cover
        call weather_film(weathering, time_step, wind_speed, water%temperature, mass, tracers)
        slick(first:first + water_tracer - 1) = tracers*cover
        kept = min(mass/(before/cover), 1.0_wp)
      end associate
      slick(slick_oil:slick_treated) = kept*slick(slick_oil:slick_treated)
      slick(tables%layout%evaporated) = slick(tables%layout%evaporated) + (1.0_wp - kept)*before
    end if
    call spread(tables, weathering, water, cell_area, 0.5_wp*time_step, slick)
  end subroutine age_slick

  !> The last of the slick's tendencies: the cover follows the exchange that is already there.
  pure subroutine add_ageing_tendency(tables, weathering, water, wind_speed, cell_area, slick, &
                                      tendency)
    type(slick_tables), intent(in) :: tables
    type(weathering_tables), intent(in) :: weathering
    type(layer_water), intent(in) :: water
    real(wp), intent(in) :: wind_speed, cell_area, slick(:)
    real(wp), intent(inout) :: tendency(:)

    real(wp), parameter :: instant = 1.0e-3_wp  ! [s]
    real(wp), dimension(size(slick)) :: before, after

    before = slick
    before(tables%layout%drifting_fields + 1:) = 0.0_wp  ! Large sums would hide the change
    call keep_load(tables, released_load(tables, slick), before)
    tendency(slick_cover) = released_afloat(tables, tendency)/released_load(tables, slick)
    if (before(slick_cover) >= 1.0_wp) tendency(slick_cover) = min(tendency(slick_cover), 0.0_wp)
    after = before
    call age_slick(tables, weathering, water, wind_speed, cell_area, instant, after)
    after = (after - before)/instant
    if (weathering%active) after(tables%layout%evaporated) = -afloat(after)
    tendency = tendency + after
  end subroutine add_ageing_tendency

  !> Fay's (1971) viscous stage, in which the square of the area grows steadily.
  pure subroutine spread(tables, weathering, water, cell_area, time_step, slick)
    type(slick_tables), intent(in) :: tables
    type(weathering_tables), intent(in) :: weathering
    type(layer_water), intent(in) :: water
    real(wp), intent(in) :: cell_area, time_step
    real(wp), intent(inout) :: slick(:)

    real(wp), parameter :: fay = pi*1.45_wp**2
    type(film) :: sheet
    real(wp) :: widest, volume, pace

    if (.not. is_set(cell_area) .or. slick(slick_cover) >= 1.0_wp) return
    if (afloat(slick) <= tables%spread_load*slick(slick_cover)) return
    sheet = film_of(tables, weathering, water, slick)
    widest = min(afloat(slick)/tables%spread_load, 1.0_wp)
    volume = sheet%thickness*sheet%cover*cell_area
    pace = fay*(max(1.0_wp - sheet%oil%density/water%density, 0.0_wp)*gravity*volume**2 &
                /sqrt(water%viscosity/water%density))**(1.0_wp/3.0_wp)
    slick(slick_cover) = min(hypot(sheet%cover, pace*sqrt(time_step)/cell_area), widest)
  end subroutine spread

  !> Adds fresh oil as a film of this thickness, beside what is there until the cell is full.
  pure subroutine lay_slick(tables, mass, thickness, slick)
    type(slick_tables), intent(in) :: tables
    real(wp), intent(in) :: mass, thickness  !< [kg m-2], [m]
    real(wp), intent(inout) :: slick(:)

    call keep_load(tables, released_load(tables, slick), slick)
    slick(slick_oil) = slick(slick_oil) + mass
    slick(slick_cover) = min(slick(slick_cover) + mass/tables%spread_load &
                             *(tables%settings%final_thickness/thickness), 1.0_wp)
  end subroutine lay_slick

  !> Dispersant reaches this share of the oil that it has not reached yet.
  pure subroutine spray_slick(share, slick)
    real(wp), intent(in) :: share  !< [1]
    real(wp), intent(inout) :: slick(:)

    slick(slick_treated) = slick(slick_treated) + share*slick(slick_oil)
    slick(slick_oil) = (1.0_wp - share)*slick(slick_oil)
  end subroutine spray_slick
end module oilmix_slick
