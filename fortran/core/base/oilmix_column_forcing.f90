!> What drives one column during one step.
module oilmix_column_forcing
  use, intrinsic :: iso_c_binding, only: c_double
  use, intrinsic :: iso_fortran_env, only: int64
  use oilmix_checks, only: is_set, require_range
  use oilmix_constants, only: wp, unset
  use oilmix_ranges, only: friction_velocities, winds
  implicit none
  private

  public :: forcing_is_valid, explain_forcing

  integer, parameter, public :: forcing_fields = 10

  !> Interoperable, so that an array of reals (field, column) is an array of these.
  type, bind(c), public :: oilmix_forcing
    real(c_double) :: u_star = 0.0_wp          !< Friction velocity in the water [m s-1]
    real(c_double) :: buoyancy_flux = 0.0_wp   !< With sunlight; positive stabilises [m2 s-3]
    real(c_double) :: stokes_surface = 0.0_wp  !< Surface Stokes drift along the wind [m s-1]
    real(c_double) :: stokes_decay_depth = 4.8_wp   !< 1/(2k); the default is a 60 m wave [m]
    real(c_double) :: wind_speed = unset            !< At 10 m; unset: from u_star [m s-1]
    real(c_double) :: boundary_layer_depth = unset  !< Unset: KPP's own [m]
    real(c_double) :: solar_buoyancy_flux = 0.0_wp  !< Sunlight's part of buoyancy_flux [m2 s-3]
    real(c_double) :: bottom_stress = 0.0_wp        !< [Pa]
    real(c_double) :: wave_height = unset  !< Significant; unset: the wind's own sea [m]
    real(c_double) :: cell_area = unset    !< Unset: a slick does not spread [m2]
  end type oilmix_forcing

  character(len=20), parameter :: names(forcing_fields) = [character(len=20) :: &
    "u_star", "buoyancy_flux", "stokes_surface", "stokes_decay_depth", "wind_speed", &
    "boundary_layer_depth", "solar_buoyancy_flux", "bottom_stress", "wave_height", "cell_area"]
  character(len=5), parameter :: units(forcing_fields) = [character(len=5) :: &
    "m/s", "m2/s3", "m/s", "m", "m/s", "m", "m2/s3", "Pa", "m", "m2"]
  real(wp), parameter :: lowest(forcing_fields) = &
    [0.0_wp, -1.0e-3_wp, -10.0_wp, 0.0_wp, 0.0_wp, 0.0_wp, -1.0e-3_wp, 0.0_wp, 0.0_wp, 1.0e-6_wp]
  real(wp), parameter :: highest(forcing_fields) = &
    [friction_velocities%high, 1.0e-3_wp, 10.0_wp, 1.0e4_wp, winds%high, 2.0e4_wp, 1.0e-3_wp, &
     1.0e3_wp, 1.0e3_wp, 1.0e15_wp]
  logical, parameter :: optional_field(forcing_fields) = &
    [.false., .false., .false., .false., .true., .true., .false., .false., .true., .true.]

contains

  pure function fields(forcing) result(values)
    type(oilmix_forcing), intent(in) :: forcing
    real(wp) :: values(forcing_fields)

    values = [forcing%u_star, forcing%buoyancy_flux, forcing%stokes_surface, &
              forcing%stokes_decay_depth, forcing%wind_speed, forcing%boundary_layer_depth, &
              forcing%solar_buoyancy_flux, forcing%bottom_stress, forcing%wave_height, &
              forcing%cell_area]
  end function fields

  pure logical function forcing_is_valid(forcing) result(valid)
    type(oilmix_forcing), intent(in) :: forcing

    real(wp) :: values(forcing_fields)
    integer(int64) :: bits
    integer :: i

    values = fields(forcing)
    valid = .false.
    do i = 1, forcing_fields
      bits = transfer(values(i), bits)
      if (optional_field(i) .and. bits == transfer(unset, bits)) cycle
      if (iand(bits, huge(bits)) > transfer(highest(i), bits)) return  ! Also NaN, with no trap
      if (values(i) < lowest(i)) return
    end do
    valid = .true.
  end function forcing_is_valid

  pure subroutine explain_forcing(fault, forcing)
    character(len=*), intent(inout) :: fault
    type(oilmix_forcing), intent(in) :: forcing

    real(wp) :: values(forcing_fields)
    integer :: i

    values = fields(forcing)
    do i = 1, forcing_fields
      if (optional_field(i) .and. .not. is_set(values(i))) cycle
      call require_range(fault, trim(names(i)), values(i), lowest(i), highest(i), trim(units(i)))
    end do
  end subroutine explain_forcing
end module oilmix_column_forcing
