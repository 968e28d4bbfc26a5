!> Reads ROMS's water and weather into the core's columns, for the module `oilmix_roms`.
module oilmix_roms_water
  use oilmix, only: wp => oilmix_real, oilmix_bad_argument, oilmix_bad_value, oilmix_forcing, &
                    oilmix_kpp, oilmix_ok, oilmix_row_water, oilmix_seawater_density, &
                    oilmix_spill, oilmix_stokes_from_wind, oilmix_top_first, &
                    oilmix_wind_from_friction_velocity
  use oilmix_checks, only: require, require_size, within
  use oilmix_constants, only: gravity
  use oilmix_spill_rows, only: name_column
  implicit none
  private

  public :: read_water, at_centre, check_fields

  !> ROMS's own arrays, whole, at the start of the step. Layers count from the bottom. Point at
  !> sections, such as `Hz(:, :, :)`, so that every index counts from 1.
  type, public :: oilmix_roms_fields
    real(wp) :: rho0 = 1025.0_wp  !< [kg m-3]
    real(wp), pointer, dimension(:, :, :) :: Hz => null(), pden => null(), u => null(), &
      v => null(), temp => null(), salt => null(), Aks => null()
    !> Stresses on the faces [m2 s-2], and net fluxes into the sea [deg C m s-1], [m s-1].
    real(wp), pointer, dimension(:, :) :: sustr => null(), svstr => null(), bustr => null(), &
      bvstr => null(), heat_flux => null(), salt_flux => null()
    real(wp), pointer :: srflx(:, :) => null()  !< Sunlight's part of the heat flux; may be null
  end type oilmix_roms_fields

contains

  !> Fills in the columns that `water` names, and finds the oil's diffusivity there.
  subroutine read_water(spill, roms, west, j, water, status, message)
    type(oilmix_spill), intent(in) :: spill
    type(oilmix_roms_fields), intent(in) :: roms
    integer, intent(in) :: west, j
    type(oilmix_row_water), intent(inout) :: water
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    real(wp), allocatable :: buoyancy(:, :), u(:, :), v(:, :), own(:, :), depth(:)
    integer, allocatable :: flags(:)
    real(wp) :: top
    integer :: column, k

    associate (layers => size(roms%Hz, 3), count => size(water%columns), &
               shift => 1 - lbound(spill%tile%x))
      allocate (water%wet_layers(count), flags(count), source=layers)
      allocate (water%forcing(count), water%thickness(layers, count), depth(count))
      allocate (water%temperature, water%salinity, buoyancy, u, v, mold=water%thickness)
      allocate (water%diffusivity(layers + 1, count), own(layers + 1, count))
      do column = 1, count
        associate (m => west + water%columns(column) - 1 + shift(1), n => j + shift(2))
          water%forcing(column) = forcing_at(spill, roms, m, n)
          water%thickness(:, column) = oilmix_top_first(roms%Hz(m, n, :), .true.)
          water%temperature(:, column) = oilmix_top_first(roms%temp(m, n, :), .true.)
          water%salinity(:, column) = oilmix_top_first(roms%salt(m, n, :), .true.)
          water%diffusivity(:, column) = oilmix_top_first(roms%Aks(m, n, :), .true.)
          buoyancy(:, column) = -gravity/roms%rho0*oilmix_top_first(roms%pden(m, n, :), .true.)
          u(:, column) = 0.5_wp*oilmix_top_first(roms%u(m, n, :) + roms%u(m + 1, n, :), .true.)
          v(:, column) = 0.5_wp*oilmix_top_first(roms%v(m, n, :) + roms%v(m, n + 1, :), .true.)
        end associate
      end do
      call oilmix_kpp(spill%model, water%forcing, water%thickness, status, message, &
                      buoyancy=buoyancy, u=u, v=v, oil_diffusivity=own, &
                      boundary_layer_depth=depth, column_status=flags)
      if (status == oilmix_bad_value) then
        message = name_column([west + water%columns(findloc(flags, status, dim=1)) - 1, j], message)
      else if (status /= oilmix_ok) then
        return
      end if
      do column = 1, count
        if (flags(column) /= oilmix_ok) then
          water%diffusivity(1, column) = -1.0_wp  ! So that the step leaves it out too
          cycle
        end if
        water%forcing(column)%boundary_layer_depth = depth(column)
        top = 0.0_wp
        do k = 1, layers
          if (top >= depth(column)) exit
          associate (host => water%diffusivity(k, column))
            if (within(host, 0.0_wp, own(k, column))) host = own(k, column)
          end associate
          top = top + water%thickness(k, column)
        end do
      end do
    end associate
  end subroutine read_water

  !> At the place (m, n) of arrays that count from 1. The waves are the wind's own.
  function forcing_at(spill, roms, m, n) result(forcing)
    type(oilmix_spill), intent(in) :: spill
    type(oilmix_roms_fields), intent(in) :: roms
    integer, intent(in) :: m, n
    type(oilmix_forcing) :: forcing

    real(wp), parameter :: nudge = 0.01_wp  ! Of temperature and salinity, for their derivatives
    real(wp) :: density, by_heat, by_salt

    forcing%u_star = sqrt(norm2(at_centre(roms%sustr, roms%svstr, m, n)))
    forcing%bottom_stress = roms%rho0*norm2(at_centre(roms%bustr, roms%bvstr, m, n))
    associate (t => roms%temp(m, n, size(roms%temp, 3)), s => roms%salt(m, n, size(roms%salt, 3)))
      if (.not. all(within([t, s, forcing%u_star], -100.0_wp, 1000.0_wp))) return  ! Reported later
      density = oilmix_seawater_density(t, s)
      by_heat = gravity/roms%rho0*(density - oilmix_seawater_density(t + nudge, s))/nudge
      by_salt = gravity/roms%rho0*(density - oilmix_seawater_density(t, s + nudge))/nudge
    end associate
    forcing%buoyancy_flux = by_heat*roms%heat_flux(m, n) + by_salt*roms%salt_flux(m, n)
    if (associated(roms%srflx)) forcing%solar_buoyancy_flux = by_heat*roms%srflx(m, n)
    call oilmix_stokes_from_wind( &
      oilmix_wind_from_friction_velocity(min(forcing%u_star, 1.0_wp), &
                                         spill%model%settings%water%density), &
      forcing%stokes_surface, forcing%stokes_decay_depth)
  end function forcing_at

  pure function at_centre(on_u, on_v, m, n) result(vector)
    real(wp), intent(in) :: on_u(:, :), on_v(:, :)
    integer, intent(in) :: m, n
    real(wp) :: vector(2)

    vector = 0.5_wp*[on_u(m, n) + on_u(m + 1, n), on_v(m, n) + on_v(m, n + 1)]
  end function at_centre

  !> Sets the status for a fault; the caller sets it otherwise.
  subroutine check_fields(spill, roms, status, fault, oil)
    type(oilmix_spill), intent(in) :: spill
    type(oilmix_roms_fields), intent(in) :: roms
    integer, intent(out) :: status
    character(len=*), intent(out) :: fault
    real(wp), intent(in), optional :: oil(:, :, :, :)

    fault = ""
    status = oilmix_bad_argument
    call require(fault, spill%model%classes > 0, "the spill is not started")
    call require(fault, associated(roms%Hz), "the fields lack Hz")
    if (fault /= "") return
    associate (plane => shape(spill%tile%x), layers => size(roms%Hz, 3))
      call check_layers(fault, "Hz", roms%Hz, [plane, layers])
      call check_layers(fault, "pden", roms%pden, [plane, layers])
      call check_layers(fault, "u", roms%u, [plane, layers])
      call check_layers(fault, "v", roms%v, [plane, layers])
      call check_layers(fault, "temp", roms%temp, [plane, layers])
      call check_layers(fault, "salt", roms%salt, [plane, layers])
      call check_layers(fault, "Aks", roms%Aks, [plane, layers + 1])
      call check_plane(fault, "sustr", roms%sustr, plane)
      call check_plane(fault, "svstr", roms%svstr, plane)
      call check_plane(fault, "bustr", roms%bustr, plane)
      call check_plane(fault, "bvstr", roms%bvstr, plane)
      call check_plane(fault, "heat_flux", roms%heat_flux, plane)
      call check_plane(fault, "salt_flux", roms%salt_flux, plane)
      if (associated(roms%srflx)) call check_plane(fault, "srflx", roms%srflx, plane)
      if (present(oil)) then
        call require_size(fault, "the oil's tracers", shape(oil), &
                          [plane, layers, spill%model%classes])
      end if
    end associate
  end subroutine check_fields

  subroutine check_layers(fault, name, array, expected)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name
    real(wp), pointer, intent(in) :: array(:, :, :)
    integer, intent(in) :: expected(3)

    call require(fault, associated(array), "the fields lack "//name)
    if (associated(array)) call check_bounds(fault, name, lbound(array), shape(array), expected)
  end subroutine check_layers

  subroutine check_plane(fault, name, array, expected)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name
    real(wp), pointer, intent(in) :: array(:, :)
    integer, intent(in) :: expected(2)

    call require(fault, associated(array), "the fields lack "//name)
    if (associated(array)) call check_bounds(fault, name, lbound(array), shape(array), expected)
  end subroutine check_plane

  pure subroutine check_bounds(fault, name, low, actual, expected)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name
    integer, intent(in) :: low(:), actual(:), expected(:)

    call require_size(fault, name, actual, expected)
    if (all(low == 1)) return
    call require(fault, .false., name//" must count from 1; point at a section, with (:, :)")
  end subroutine check_bounds
end module oilmix_roms_water
