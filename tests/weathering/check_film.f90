!> Any allowed oil, from a trace to a lake and with tracers that disagree, stays finite and keeps
!> its mass. The Python test builds this with floating-point traps.
program check_film
  use oilmix_configuration, only: oil_properties
  use oilmix_constants, only: wp
  use oilmix_film_weathering, only: weather_film
  use oilmix_oil_type, only: emulsion, evaporated_share, tabulate_weathering, water_fraction, &
                             weathered_oil, weathering_tables
  use oilmix_weathering_settings, only: weathering_settings
  implicit none

  type(weathering_settings) :: settings
  type(weathering_tables) :: tables
  type(oil_properties) :: oil
  character(len=320) :: fault
  real(wp) :: r(12), mass, tracers(4), first(5)
  integer :: i, j

  call random_seed(size=j)
  call random_seed(put=[(7919*i, i=1, j)])
  fault = ""
  do i = 1, 300
    call random_number(r)
    settings = weathering_settings(enabled=.true., crude=r(3) > 0.5_wp, temperature=250*r(4) - 50)
    if (r(5) > 0.5_wp) settings%emulsion_onset = r(6)
    oil = oil_properties(100 + 1500*r(1), 10**(12*r(2) - 5), 0.02_wp)
    do j = 1, 2  ! The estimates must pass the checks too
      call tabulate_weathering(settings, oil, tables, fault)
      if (fault /= "") error stop "an estimate was refused"
    end do
    do j = 1, 20
      call random_number(r)
      mass = merge(0.0_wp, 10**(45*r(1) - 40), j == 1)
      tracers = sign(10**(45*r(1) - 55 + 20*r(2:5)), r(6:9) - 0.2_wp)
      first = [mass, tracers]
      call weather_film(tables, 10**(12*r(10) - 3), max(60*r(11) - 10, 0.0_wp), 50*r(12) - 5, &
                        mass, tracers)
      if (mass < 0 .or. mass > first(1)) error stop "the mass left its bounds"
      if (abs(mass + sum(tracers(:3)) - sum(first(:4))) > 1.0e-14_wp*sum(abs(first(:4)))) then
        error stop "the losses are not what the mass lost"
      end if
      oil = emulsion(tables, weathered_oil(tables, evaporated_share(mass, tracers), 0.0_wp), &
                     water_fraction(mass, tracers), 1025.0_wp)
      if (min(oil%density, oil%viscosity, oil%tension) <= 0) error stop "a property is not positive"
    end do
  end do
  print "(a)", "passed"
end program check_film
