!> Cuts a step into parts within which the slick's weathering and its exchange with the water can
!> take turns. A part is: half its ageing, the exchange, and the other half.
module oilmix_weathering_parts
  use oilmix_constants, only: wp, max_classes
  use oilmix_entrainment, only: entrainment_rate
  use oilmix_oil_type, only: weathering_tables, trace
  use oilmix_slick, only: film, slick_tables, afloat, age_slick, film_contents, film_of
  use oilmix_state_layout, only: column_masses, most_slick_fields, oil_in
  use oilmix_water_column, only: layer_water, water_column
  implicit none
  private

  public :: begin_part

  !> The share of the oil that meets a changing film, times the change [1].
  real(wp), parameter :: tolerance = 5.0e-4_wp
  !> In a storm a small slick turns over for days, so errors add up; this bounds their rate [s-1].
  real(wp), parameter :: drift_tolerance = 6.0e-7_wp
  real(wp), parameter :: least_share = 1.0_wp/128  !< Of the step

contains

  !> Chooses the next part, and ages the slick through its first half.
  pure subroutine begin_part(tables, weathering, column, water, time_step, left, concentration, &
                             part, slick)
    type(slick_tables), intent(in) :: tables
    type(weathering_tables), intent(in) :: weathering
    type(water_column), intent(in) :: column
    type(layer_water), intent(in) :: water     !< Under the slick
    real(wp), intent(in) :: time_step, left    !< The whole step, and what is still to come [s]
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), intent(inout) :: part            !< On entry the last part, or the whole step [s]
    real(wp), intent(inout) :: slick(:)

    real(wp) :: aged(most_slick_fields), masses(max_classes), share, exchange, change, turnovers
    type(film) :: before, after

    part = min(2.0_wp*part, left)
    if (left - part < 0.25_wp*part) part = left
    if (.not. weathering%active .or. afloat(slick) <= trace) then
      call age(slick)
      return
    end if
    call column_masses(tables%layout%particles, column%layers, column%thickness, concentration, &
                       masses)
    share = afloat(slick)/(afloat(slick) + oil_in(tables%layout, masses))
    before = film_of(tables, weathering, water, slick)
    exchange = entrainment_rate(tables%settings, before, water%density, column%wind_speed)
    do
      aged(:size(slick)) = slick
      call age(aged(:size(slick)))
      if (part <= least_share*time_step) exit
      after = film_contents(tables, weathering, aged(:size(slick)))
      change = abs(after%evaporated - before%evaporated) &
               + 0.1_wp*abs(after%water_fraction - before%water_fraction)
      turnovers = exchange*part
      if (share*change*(turnovers + abs(log(after%cover/before%cover))) <= tolerance .and. &
          share*change*exchange*min(turnovers/6, 1.0_wp) <= drift_tolerance) exit
      part = 0.5_wp*part
    end do
    slick = aged(:size(slick))

  contains

    pure subroutine age(state)
      real(wp), intent(inout) :: state(:)

      call age_slick(tables, weathering, water, column%wind_speed, column%forcing%cell_area, &
                     0.5_wp*part, state)
    end subroutine age
  end subroutine begin_part
end module oilmix_weathering_parts
