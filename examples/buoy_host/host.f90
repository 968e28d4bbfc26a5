!> A slick under the wind and waves of an NDBC weather file: buoy_host NAMELIST FILE.
!>
!> It lays 0.5 mm of oil at the first row, and prints the budget after each of the next 48. A row
!> stands for the hour that ends at it.
program buoy_host
  use oilmix, only: wp => oilmix_real, oilmix_describe_slick, oilmix_film, oilmix_forcing, &
                    oilmix_friction_velocity, oilmix_init, oilmix_lay_slick, &
                    oilmix_message_length, oilmix_model, oilmix_ok, oilmix_read_settings, &
                    oilmix_settings, oilmix_slick_oil, oilmix_slick_treated, oilmix_step, &
                    oilmix_stokes_from_sea_state, oilmix_wind_from_friction_velocity
  implicit none

  integer, parameter :: layers = 40, hours = 48, steps_per_hour = 6
  real(wp), parameter :: thickness(layers) = 2.5_wp, film = 5.0e-4_wp, anemometer = 5.0_wp  ! [m]
  character(len=oilmix_message_length) :: message, path
  type(oilmix_settings) :: settings
  type(oilmix_model) :: model
  type(oilmix_forcing) :: forcing
  type(oilmix_film) :: state
  real(wp), allocatable :: oil(:, :), slick(:)
  real(wp) :: released
  integer :: status, unit, hour, step

  call get_command_argument(1, path)
  call oilmix_read_settings(trim(path), settings, status, message)
  call check()
  call oilmix_init(model, settings, status, message)
  call check()
  allocate (oil(model%classes, layers), slick(model%layout%slick_fields), source=0.0_wp)
  released = film*settings%oil%density
  call oilmix_lay_slick(model, released, film, slick, status, message)
  call check()

  call get_command_argument(2, path)
  open (newunit=unit, file=trim(path), action="read", status="old")
  forcing%boundary_layer_depth = 40.0_wp
  call read_row()
  print "(a4, 5a14)", "hour", "afloat", "dispersed", "evaporated", "degraded", "viscosity"
  do hour = 1, hours
    call read_row()
    do step = 1, steps_per_hour
      call oilmix_step(model, 3600.0_wp/steps_per_hour, forcing, thickness, oil, status, message, &
                       slick=slick)
      call check()
    end do
    call oilmix_describe_slick(model, slick, state, status, message)
    print "(i4, 4f14.4, es14.3)", hour, &
      [slick(oilmix_slick_oil) + slick(oilmix_slick_treated), &
       sum(matmul(oil, thickness), mask=model%is_oil), slick(model%layout%evaporated), &
       slick(model%layout%degraded)]/released, state%oil%viscosity
  end do

contains

  !> NDBC marks a missing value with 99, and the last one then stays.
  subroutine read_row()
    character(len=200) :: line
    real(wp) :: values(10)

    line = "#"
    do while (line(1:1) == "#")
      read (unit, "(a)") line
    end do
    read (line, *) values
    associate (wind => values(7), height => values(9), period => values(10))
      if (wind < 99.0_wp) then
        forcing%u_star = oilmix_friction_velocity(wind, settings%water%density, anemometer)
        forcing%wind_speed = oilmix_wind_from_friction_velocity(forcing%u_star, &
                                                                settings%water%density)
      end if
      if (max(height, period) >= 99.0_wp) return
      forcing%wave_height = height
      call oilmix_stokes_from_sea_state(height, period, forcing%stokes_surface, &
                                        forcing%stokes_decay_depth)
    end associate
  end subroutine read_row

  subroutine check()
    if (status == oilmix_ok) return
    print "(a)", trim(message)
    error stop 1
  end subroutine check
end program buoy_host
