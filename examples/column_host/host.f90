!> The smallest host: one column of a shelf sea that carries its own temperature. A gale breaks a
!> slick up and stirs the bed, and aggregates take oil down. host.py and host.c do the same.
!>
!> Usage: column_host NAMELIST
program column_host
  use, intrinsic :: iso_fortran_env, only: error_unit
  use oilmix, only: wp => oilmix_real, oilmix_forcing, oilmix_friction_velocity, oilmix_init, &
                    oilmix_kpp, oilmix_message_length, oilmix_model, oilmix_ok, &
                    oilmix_read_settings, oilmix_settings, oilmix_step, oilmix_stokes_from_wind
  implicit none

  integer, parameter :: layers = 10, hours = 6, steps_per_hour = 12
  real(wp), parameter :: time_step = 3600.0_wp/steps_per_hour  ! [s]
  real(wp), parameter :: expansion = 2.0e-3_wp   ! Buoyancy for each degree [m s-2 K-1]
  real(wp), parameter :: heat_flux = -2.5e-5_wp  ! Into the ocean; about -100 W m-2 [K m s-1]
  real(wp), parameter :: wind_speed = 15.0_wp    ! At 10 m [m s-1]

  type(oilmix_settings) :: settings
  type(oilmix_model) :: model
  type(oilmix_forcing) :: forcing
  real(wp) :: thickness(layers), temperature(layers), still(layers), boundary_layer_depth
  real(wp), dimension(layers + 1) :: diffusivity, nonlocal_shape
  real(wp), allocatable :: concentration(:, :), bed(:)
  character(len=oilmix_message_length) :: message
  character(len=1024) :: path
  integer :: status, hour, step, k

  call get_command_argument(1, path)
  call oilmix_read_settings(trim(path), settings, status, message)
  call check()
  call oilmix_init(model, settings, status, message)
  call check()

  thickness = 3.0_wp
  temperature = [(20.0_wp - 0.5_wp*k, k=1, layers)]
  still = 0.0_wp
  allocate (concentration(model%classes, layers), bed(model%classes), source=0.0_wp)
  concentration(model%droplets, 1) = 0.1_wp/thickness(1)  ! A slick of 0.1 kg m-2, in the last bin
  bed(model%droplets + 1:model%droplets + model%sediments) = 0.1_wp  ! [kg m-2]

  forcing%wind_speed = wind_speed
  forcing%u_star = oilmix_friction_velocity(wind_speed, settings%water%density, 10.0_wp)
  call oilmix_stokes_from_wind(wind_speed, forcing%stokes_surface, forcing%stokes_decay_depth)
  forcing%buoyancy_flux = expansion*heat_flux
  forcing%bottom_stress = 0.2_wp

  print "(a4, 5a20)", "hour", "boundary layer, m", "surface, degC", "droplets, kg/m2", &
    "aggregates, kg/m2", "bed, kg/m2"
  do hour = 1, hours
    do step = 1, steps_per_hour
      call oilmix_kpp(model, forcing, thickness, status, message, &
                      buoyancy=expansion*temperature, u=still, v=still, diffusivity=diffusivity, &
                      nonlocal_shape=nonlocal_shape, boundary_layer_depth=boundary_layer_depth)
      call check()
      call oilmix_step(model, time_step, forcing, thickness, concentration, status, message, &
                       buoyancy=expansion*temperature, u=still, v=still, bed=bed)
      call check()
      call mix_temperature()
    end do
    associate (mass => matmul(concentration, thickness), last => model%droplets)
      print "(i4, 5es20.11)", hour, boundary_layer_depth, temperature(1), sum(mass(:last)), &
        sum(mass(last + 1:), mask=model%is_oil(last + 1:)), sum(bed, mask=model%is_oil)
    end associate
  end do

contains

  !> oilmix never stops its host; this host chooses to stop.
  subroutine check()
    if (status == oilmix_ok) return
    write (error_unit, "(a)") trim(message)
    stop 1
  end subroutine check

  !> The host's own implicit mixing, with oilmix's coefficients.
  subroutine mix_temperature()
    real(wp) :: exchange(layers + 1), flux(layers + 1), diagonal(layers), heat(layers)
    integer :: i

    exchange = 0.0_wp
    exchange(2:layers) = 2.0_wp*time_step*diffusivity(2:layers) &
                         /(thickness(2:) + thickness(:layers - 1))
    flux = heat_flux*[1.0_wp, nonlocal_shape(2:layers), 0.0_wp]  ! Downward
    heat = thickness*temperature + time_step*(flux(:layers) - flux(2:))
    diagonal = thickness + exchange(:layers) + exchange(2:)
    do i = 2, layers
      diagonal(i) = diagonal(i) - exchange(i)**2/diagonal(i - 1)
      heat(i) = heat(i) + exchange(i)*heat(i - 1)/diagonal(i - 1)
    end do
    temperature(layers) = heat(layers)/diagonal(layers)
    do i = layers - 1, 1, -1
      temperature(i) = (heat(i) + exchange(i + 1)*temperature(i + 1))/diagonal(i)
    end do
  end subroutine mix_temperature
end program column_host
