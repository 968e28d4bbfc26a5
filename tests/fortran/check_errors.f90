!> Bad arguments are reported by name and index, with no trap and no change of state.
program check_errors
  use oilmix, only: oilmix_bad_argument, oilmix_bad_setting, oilmix_bad_value, oilmix_collide, &
                    oilmix_forcing, oilmix_friction_velocity, oilmix_kpp, oilmix_kpp_profile, &
                    oilmix_message_length, oilmix_model, oilmix_ok, oilmix_sources, oilmix_step, &
                    oilmix_stokes_from_sea_state, oilmix_stokes_from_wave, &
                    oilmix_stokes_from_wind, oilmix_whitecap_cover, &
                    oilmix_wind_from_friction_velocity
  use testing, only: wp, build, expect, expect_error, expect_ok, not_a_number, same_bits
  implicit none

  integer, parameter :: classes = 4, layers = 5, columns = 5000, bad = 3777
  character(len=oilmix_message_length) :: message
  type(oilmix_model) :: model
  type(oilmix_forcing), allocatable :: forcing(:)
  real(wp), allocatable :: thickness(:, :), water(:, :), state(:, :, :), change(:, :, :)
  integer :: status

  allocate (forcing(columns), thickness(layers, columns), water(layers, columns), &
            state(classes, layers, columns), change(classes, layers, columns))
  call reset()
  call without_a_model()
  call build(model, "droplets%bins = 4")
  call bad_shapes()
  call bad_values()
  call bad_weather()
  call one_bad_column_among_thousands()
  print "(a)", "passed"

contains

  subroutine reset()
    forcing(:) = oilmix_forcing(u_star=0.01_wp, boundary_layer_depth=4.0_wp)
    thickness(:, :) = 1.0_wp
    water(:, :) = 0.0_wp
    state(:, :, :) = 1.0_wp
  end subroutine reset

  subroutine without_a_model()
    call oilmix_step(model, 1.0_wp, forcing, thickness, state, status, message)
    call expect_error(status, message, oilmix_bad_setting, "oilmix_init")
    call oilmix_kpp(model, forcing(1), thickness(:, 1), status, message)
    call expect_error(status, message, oilmix_bad_setting, "oilmix_init")
    call oilmix_kpp_profile(model, forcing(1), 1.0_wp, status, message)
    call expect_error(status, message, oilmix_bad_setting, "oilmix_init")
    call oilmix_collide(model, 1.0_wp, water(:, 1), state(:, :, 1), status, message)
    call expect_error(status, message, oilmix_bad_setting, "aggregates%enabled")
  end subroutine without_a_model

  subroutine bad_shapes()
    call oilmix_step(model, 1.0_wp, forcing(1), thickness(:, 1), state(:3, :, 1), status, message)
    call expect_error(status, message, oilmix_bad_argument, "concentration has shape 3 x 5")
    call oilmix_step(model, 1.0_wp, forcing(2:), thickness, state, status, message)
    call expect_error(status, message, oilmix_bad_argument, "forcing has shape 4999; expected 5000")
    call expect_error(status, message, oilmix_bad_argument, "thickness of 5 x 5000 (layer, column)")
    call oilmix_step(model, 1.0_wp, forcing, thickness, state, status, message, diffusivity=water)
    call expect_error(status, message, oilmix_bad_argument, "expected 6 x 5000")
    call oilmix_step(model, 1.0_wp, forcing, thickness, state, status, message, buoyancy=water)
    call expect_error(status, message, oilmix_bad_argument, "buoyancy, u and v")
    call oilmix_step(model, not_a_number(), forcing, thickness, state, status, message)
    call expect_error(status, message, oilmix_bad_argument, "time_step is NaN")
    call oilmix_sources(model, forcing, thickness, state, change, status, message, bed=water(:4, :))
    call expect_error(status, message, oilmix_bad_argument, "bed and bed_tendency")
    call oilmix_kpp(model, forcing, thickness, status, message, viscosity=water)
    call expect_error(status, message, oilmix_bad_argument, "viscosity has shape 5 x 5000")
    call oilmix_kpp(model, forcing(1), thickness(:0, 1), status, message)
    call expect_error(status, message, oilmix_bad_argument, "the number of layers is 0")
    call oilmix_step(model, 1.0_wp, forcing(:0), thickness(:, :0), state(:, :, :0), status, message)
    call expect_ok(status, message)
    call expect(all(same_bits(state, 1.0_wp)), "bad shapes change nothing")
  end subroutine bad_shapes

  subroutine bad_values()
    integer :: j

    thickness(2, bad) = -1.0_wp
    call refused("thickness in layer 2 is -1; allowed: 0 to 20000 m")
    water(5, bad) = not_a_number()
    call refused("buoyancy in layer 5 is NaN")
    water(2, bad) = 25.0_wp
    call refused("buoyancy in layer 2 is 25; allowed: -15 to 15 m/s2")
    forcing(bad)%u_star = not_a_number()
    call refused("u_star is NaN")
    forcing(bad)%buoyancy_flux = -200.0_wp
    call refused("buoyancy_flux is -200; allowed: -1e-3 to 1e-3 m2/s3")
    state(3, 4, bad) = -1.0e-9_wp
    call refused("concentration in layer 4 of class 3 is -1e-9")
    state(1, 1, bad) = not_a_number()
    call refused("concentration in layer 1 of class 1 is NaN")
    call oilmix_step(model, 1.0_wp, forcing, thickness, state, status, message, &
                     wet_layers=[(merge(6, 5, j >= bad), j=1, columns)])
    call expect_error(status, message, oilmix_bad_value, &
                      "column 3777: wet_layers is 6; allowed: 0 to 5 (the first of 1224 bad")
    call oilmix_step(model, 1.0_wp, oilmix_forcing(), thickness(:, 1), state(:, :, 1), status, &
                     message)
    call expect_error(status, message, oilmix_bad_value, "nothing sets the mixing")
  end subroutine bad_values

  !> The formulas for wind and waves hand a bad value on to the step, with no trap.
  subroutine bad_weather()
    associate (drift => forcing(bad)%stokes_surface, depth => forcing(bad)%stokes_decay_depth)
      forcing(bad)%u_star = oilmix_friction_velocity(not_a_number(), 1025.0_wp, 10.0_wp)
      call refused("u_star is NaN")
      forcing(bad)%u_star = oilmix_friction_velocity(8.0_wp, 10.0_wp, 1025.0_wp)  ! Swapped
      call refused("u_star is NaN")
      forcing(bad)%wind_speed = oilmix_wind_from_friction_velocity(not_a_number(), 1025.0_wp)
      call refused("wind_speed is NaN")
      forcing(bad)%wind_speed = oilmix_whitecap_cover(not_a_number())
      call refused("wind_speed is NaN")
      call oilmix_stokes_from_wind(huge(1.0_wp), drift, depth)
      call refused("stokes_surface is NaN")
      call oilmix_stokes_from_wave(1.0_wp, 60.0_wp, not_a_number(), drift, depth)
      call refused("stokes_surface is NaN")
      call oilmix_stokes_from_sea_state(2.0_wp, 0.0_wp, drift, depth)
      call refused("stokes_surface is NaN")
      call oilmix_stokes_from_sea_state(0.0_wp, 0.0_wp, drift, depth)
      call expect(all(same_bits([drift, depth], 0.0_wp)), "a flat sea has no drift")
    end associate
    call reset()
  end subroutine bad_weather

  subroutine refused(phrase)
    character(len=*), intent(in) :: phrase

    change(:, :, :) = state
    call oilmix_step(model, 1.0_wp, forcing, thickness, state, status, message, water, water, water)
    call expect_error(status, message, oilmix_bad_value, "column 3777: "//phrase)
    call expect(all(same_bits(state, change)), "nothing changes after: "//phrase)
    call reset()
  end subroutine refused

  !> With `column_status` the host keeps running and decides what to do.
  subroutine one_bad_column_among_thousands()
    integer, allocatable :: flags(:)

    allocate (flags(columns), source=-1)
    forcing(bad)%stokes_surface = not_a_number()
    call oilmix_step(model, 60.0_wp, forcing, thickness, state, status, message, &
                     column_status=flags)
    call expect_error(status, message, oilmix_bad_value, "column 3777: stokes_surface is NaN")
    call expect(flags(bad) == oilmix_bad_value .and. count(flags == oilmix_ok) == columns - 1, &
                "one flag is raised")
    call expect(all(same_bits(state(:, :, bad), 1.0_wp)), "the bad column is as it was")
    call expect(count(state(3, 1, :) > 1.0_wp) == columns - 1, "oil rises in the others")
  end subroutine one_bad_column_among_thousands
end program check_errors
