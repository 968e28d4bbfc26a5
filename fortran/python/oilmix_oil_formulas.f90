!> What f90wrap wraps of an oil that weathers: its properties and a film of it, with no column.
module oilmix_oil_formulas
  use oilmix, only: oilmix_oil, oilmix_ok, oilmix_parse_settings, oilmix_real, oilmix_settings
  use oilmix_boiling_curve, only: boiling_curve
  use oilmix_oil_estimates, only: fitted_constants
  use oilmix_oil_type, only: weathering_tables
  use oilmix_weathering_settings, only: weathering_settings
  implicit none
  private

  public :: oil_handle, build_oil, refit_oil, fitted_defaults, oil_estimates, oil_distilled
  public :: oil_states, film_history, measured_slope

  type :: oil_handle
    private
    type(weathering_settings) :: given   !< Before any estimate
    type(weathering_tables) :: tables
    type(boiling_curve) :: curve
  end type oil_handle

contains

  !> From a namelist with the groups oil and weathering. The message is blank on success.
  subroutine build_oil(this, text, message)
    use oilmix_oil_type, only: describe_oil, tabulate_weathering
    type(oil_handle), intent(inout) :: this
    character(len=*), intent(in) :: text
    character(len=320), intent(out) :: message

    type(oilmix_settings) :: settings
    integer :: status

    call oilmix_parse_settings(text, settings, status, message)
    if (status /= oilmix_ok) return
    this%given = settings%weathering
    call tabulate_weathering(settings%weathering, settings%oil, this%tables, message)
    if (.not. this%tables%active) return
    call describe_oil(settings%weathering, settings%oil, fitted_constants(), this%tables, &
                      this%curve)
  end subroutine build_oil

  !> The same oil with other constants, in the order of `fitted_constants`. Its bands stay.
  subroutine refit_oil(this, constants)
    use oilmix_oil_type, only: describe_oil
    type(oil_handle), intent(inout) :: this
    real(kind=oilmix_real), intent(in) :: constants(:)

    type(weathering_settings) :: settings
    type(oilmix_oil) :: fresh

    settings = this%given
    fresh = this%tables%fresh
    call describe_oil(settings, fresh, transfer(constants, fitted_constants()), this%tables, &
                      this%curve)
  end subroutine refit_oil

  subroutine fitted_defaults(constants, length)
    real(kind=oilmix_real), intent(inout) :: constants(:)  !< Longer than needed
    integer, intent(out) :: length

    length = size(transfer(fitted_constants(), constants))
    constants(:length) = transfer(fitted_constants(), constants)
  end subroutine fitted_defaults

  subroutine oil_estimates(this, values)
    type(oil_handle), intent(in) :: this
    real(kind=oilmix_real), intent(inout) :: values(:)

    associate (tables => this%tables)
      values = [tables%asphaltenes, tables%expansion, tables%walther_slope, tables%density_gain, &
                tables%viscosity_gain, tables%weathered_tension, tables%emulsion_thickening]
    end associate
  end subroutine oil_estimates

  subroutine oil_distilled(this, temperatures, shares)
    use oilmix_boiling_curve, only: distilled
    type(oil_handle), intent(in) :: this
    real(kind=oilmix_real), intent(in) :: temperatures(:)
    real(kind=oilmix_real), intent(inout) :: shares(:)

    shares = distilled(this%curve, temperatures)
  end subroutine oil_distilled

  !> x is (evaporated, temperature, water fraction, water density, diameter; point), and y is
  !> (density, viscosity, tension, water capacity, rate of biodegradation; point).
  subroutine oil_states(this, x, y)
    use oilmix_oil_type, only: biodegradation_rate, emulsion, water_capacity, weathered_oil
    type(oil_handle), intent(in) :: this
    real(kind=oilmix_real), intent(in) :: x(:, :)
    real(kind=oilmix_real), intent(inout) :: y(:, :)

    type(oilmix_oil) :: oil, mixed
    integer :: i

    do i = 1, size(x, 2)
      oil = weathered_oil(this%tables, x(1, i), x(2, i))
      mixed = emulsion(this%tables, oil, x(3, i), x(4, i))
      y(:, i) = [mixed%density, mixed%viscosity, mixed%tension, &
                 water_capacity(this%tables, x(1, i), log(oil%viscosity)), &
                 biodegradation_rate(this%tables, x(5, i), x(2, i))]
    end do
  end subroutine oil_states

  !> Steps a film whose `state` is its mass and then its tracers. `shares` is (evaporated, water
  !> fraction; step).
  subroutine film_history(this, steps, wind_speed, temperature, state, shares)
    use oilmix_film_weathering, only: weather_film
    use oilmix_oil_type, only: evaporated_share, water_fraction
    type(oil_handle), intent(in) :: this
    real(kind=oilmix_real), intent(in) :: steps(:), wind_speed, temperature
    real(kind=oilmix_real), intent(inout) :: state(:), shares(:, :)

    integer :: i

    do i = 1, size(steps)
      call weather_film(this%tables, steps(i), wind_speed, temperature, state(1), state(2:))
      shares(:, i) = [evaporated_share(state(1), state(2:)), water_fraction(state(1), state(2:))]
    end do
  end subroutine film_history

  subroutine measured_slope(temperatures, viscosities, slope)
    use oilmix_oil_estimates, only: walther_slope
    real(kind=oilmix_real), intent(in) :: temperatures(:), viscosities(:)
    real(kind=oilmix_real), intent(out) :: slope

    slope = walther_slope(temperatures, viscosities, fitted_constants())
  end subroutine measured_slope
end module oilmix_oil_formulas
