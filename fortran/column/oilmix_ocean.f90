!> Temperature, salinity and currents of the standalone column. Hosts do not need this.
module oilmix_ocean
  use oilmix_column_forcing, only: oilmix_forcing
  use oilmix_constants, only: wp
  use oilmix_dissipation, only: bottom_drag_coefficient
  use oilmix_sunlight, only: transmitted_light
  implicit none
  private

  public :: prepare_ocean, find_buoyancy, find_surface_fluxes, step_ocean

  ! Columns of the state (layer, field): potential temperature [C], practical salinity,
  ! and the Eulerian current [m s-1].
  integer, parameter, public :: temperature = 1, salinity = 2, east = 3, north = 4

  integer, parameter, public :: degree = 6  !< Of the equation of state

  type, public :: ocean_column
    real(wp) :: coriolis = 0.0_wp         !< [s-1]
    real(wp) :: density = 0.0_wp          !< [kg m-3]
    real(wp) :: heat_capacity = 0.0_wp    !< Per volume [J m-3 K-1]
    real(wp) :: drag = 0.0_wp             !< Coefficient for the lowest layer [1]
    integer :: water_type = 1
    real(wp) :: state_equation(0:degree, 0:degree) = 0.0_wp  !< Buoyancy = sum of a(i, j) T**i S**j
    real(wp), allocatable :: thickness(:)    !< [m]
    real(wp), allocatable :: inverse_gap(:)  !< (0:layers) between centres; 0 at the ends [m-1]
    real(wp), allocatable :: light(:)        !< (0:layers) share of the sun; the bed gives it back
  end type ocean_column

  !> Positive into the ocean.
  type, public :: surface_fluxes
    real(wp) :: stress(2) = 0.0_wp   !< East, north [Pa]
    real(wp) :: stokes(2) = 0.0_wp   !< Surface drift, east and north [m s-1]
    real(wp) :: heat = 0.0_wp        !< Without the sun [W m-2]
    real(wp) :: shortwave = 0.0_wp   !< [W m-2]
    real(wp) :: freshwater = 0.0_wp  !< [m s-1]
  end type surface_fluxes

contains

  !> The constants of `ocean` are set on entry.
  pure subroutine prepare_ocean(ocean, thickness, roughness_length)
    type(ocean_column), intent(inout) :: ocean
    real(wp), intent(in) :: thickness(:)      !< [m]
    real(wp), intent(in) :: roughness_length  !< Of the bed; 0 for no drag [m]

    real(wp) :: depth
    integer :: k, layers

    layers = size(thickness)
    ocean%thickness = thickness
    allocate (ocean%inverse_gap(0:layers), ocean%light(0:layers), source=0.0_wp)
    ocean%inverse_gap(1:layers - 1) = 2.0_wp/(thickness(:layers - 1) + thickness(2:))
    ocean%light(0) = 1.0_wp
    depth = 0.0_wp
    do k = 1, layers - 1
      depth = depth + thickness(k)
      ocean%light(k) = transmitted_light(ocean%water_type, depth)
    end do
    if (roughness_length > 0.0_wp) then
      ocean%drag = bottom_drag_coefficient(thickness(layers), roughness_length)
    end if
  end subroutine prepare_ocean

  pure subroutine find_buoyancy(ocean, layers, state, buoyancy)
    type(ocean_column), intent(in) :: ocean
    integer, intent(in) :: layers
    real(wp), intent(in) :: state(layers, 4)
    real(wp), intent(out) :: buoyancy(layers)  !< [m s-2]

    real(wp) :: t, s
    integer :: k

    associate (a => ocean%state_equation)
      do k = 1, layers
        t = state(k, temperature)
        s = state(k, salinity)
        buoyancy(k) = a(0, 0) + &
          t*(a(1, 0) + t*(a(2, 0) + t*(a(3, 0) + t*(a(4, 0) + t*(a(5, 0) + t*a(6, 0)))))) &
          + s*(a(0, 1) + t*(a(1, 1) + t*(a(2, 1) + t*(a(3, 1) + t*(a(4, 1) + t*a(5, 1))))) &
               + s*(a(0, 2) + t*(a(1, 2) + t*(a(2, 2) + t*(a(3, 2) + t*a(4, 2)))) &
                    + s*(a(0, 3) + t*(a(1, 3) + t*(a(2, 3) + t*a(3, 3))) &
                         + s*(a(0, 4) + t*(a(1, 4) + t*a(2, 4)) &
                              + s*(a(0, 5) + t*a(1, 5) + s*a(0, 6))))))
      end do
    end associate
  end subroutine find_buoyancy

  !> Completes KPP's forcing. A buoyancy flux that it holds on entry becomes a heat flux.
  pure subroutine find_surface_fluxes(ocean, state, fluxes, forcing)
    type(ocean_column), intent(in) :: ocean
    real(wp), intent(in) :: state(:, :)
    type(surface_fluxes), intent(inout) :: fluxes
    type(oilmix_forcing), intent(inout) :: forcing

    real(wp) :: by_heat, by_salt, value, row, slope  ! The slopes are g alpha and -g beta
    integer :: i, j

    by_heat = 0.0_wp
    by_salt = 0.0_wp
    value = 0.0_wp
    do j = degree, 0, -1
      row = 0.0_wp
      slope = 0.0_wp
      do i = degree - j, 0, -1
        slope = slope*state(1, temperature) + row
        row = row*state(1, temperature) + ocean%state_equation(i, j)
      end do
      by_heat = by_heat*state(1, salinity) + slope
      by_salt = by_salt*state(1, salinity) + value
      value = value*state(1, salinity) + row
    end do
    if (abs(by_heat) > 0.0_wp) then
      fluxes%heat = fluxes%heat + forcing%buoyancy_flux/by_heat*ocean%heat_capacity
    end if
    forcing%solar_buoyancy_flux = by_heat*fluxes%shortwave/ocean%heat_capacity
    forcing%buoyancy_flux = by_heat*fluxes%heat/ocean%heat_capacity + forcing%solar_buoyancy_flux &
                            - by_salt*state(1, salinity)*fluxes%freshwater
    forcing%bottom_stress = max(forcing%bottom_stress, ocean%density*ocean%drag &
                                *sum(state(size(state, 1), east:north)**2))
  end subroutine find_surface_fluxes

  !> Implicit mixing between two half turns of the Coriolis and Stokes-Coriolis forces.
  pure subroutine step_ocean(ocean, layers, time_step, fluxes, forcing, viscosity, diffusivity, &
                             nonlocal_shape, state, inputs, scratch)
    type(ocean_column), intent(in) :: ocean
    integer, intent(in) :: layers
    real(wp), intent(in) :: time_step  !< [s]
    type(surface_fluxes), intent(in) :: fluxes
    type(oilmix_forcing), intent(in) :: forcing  !< With the boundary-layer depth set
    real(wp), dimension(0:layers), intent(in) :: viscosity, diffusivity, nonlocal_shape
    real(wp), intent(inout) :: state(layers, 4)
    !> Running sums of what has entered: heat [J m-2], salt [psu m], and momentum east and
    !> north by wind, bed and rotation [m2 s-1].
    real(wp), intent(inout) :: inputs(4)
    real(wp), intent(out) :: scratch(layers, 7)

    real(wp) :: heat, sun, salt, carried, friction
    integer :: k

    heat = time_step*fluxes%heat/ocean%heat_capacity
    sun = time_step*fluxes%shortwave/ocean%heat_capacity
    salt = -time_step*fluxes%freshwater*state(1, salinity)  ! A virtual salt flux
    carried = heat + sun*(1.0_wp - transmitted_light(ocean%water_type, &
                                                     forcing%boundary_layer_depth))
    friction = time_step*ocean%drag*norm2(state(layers, east:north))
    associate (drift => scratch(:, 7), change => scratch(:, 1:4))
      call stokes_profile(ocean%thickness, forcing%stokes_decay_depth, drift)
      call turn(drift, state, inputs)
      do k = 1, layers
        change(k, temperature) = sun*(ocean%light(k - 1) - ocean%light(k)) &
                                 + carried*(nonlocal_shape(k - 1) - nonlocal_shape(k))
        change(k, salinity) = salt*(nonlocal_shape(k - 1) - nonlocal_shape(k))
        change(k, east) = 0.0_wp
        change(k, north) = 0.0_wp
      end do
      change(1, :) = change(1, :) + [heat, salt, time_step*fluxes%stress/ocean%density]
      ! A prescribed boundary layer may be deeper than the column; nothing leaves by the bed.
      change(layers, :salinity) = change(layers, :salinity) + [carried, salt]*nonlocal_shape(layers)
      call mix(layers, ocean%thickness, ocean%inverse_gap, time_step, viscosity, diffusivity, &
               friction, scratch(:, 1:4), scratch(:, 5:6), state)
      inputs = inputs + [(heat + sun)*ocean%heat_capacity, salt, &
                         time_step*fluxes%stress/ocean%density - friction*state(layers, east:north)]
      call turn(drift, state, inputs)
    end associate

  contains

    !> The Lagrangian velocity turns, exactly, through half the step's angle.
    pure subroutine turn(drift, fields, sums)
      real(wp), intent(in) :: drift(layers)
      real(wp), intent(inout) :: fields(layers, 4), sums(4)

      real(wp) :: sine, versine, eastward, northward, transport(2)
      integer :: i

      sine = sin(0.5_wp*ocean%coriolis*time_step)
      versine = 2.0_wp*sin(0.25_wp*ocean%coriolis*time_step)**2
      transport = 0.0_wp
      do i = 1, layers
        eastward = fields(i, east) + fluxes%stokes(1)*drift(i)
        northward = fields(i, north) + fluxes%stokes(2)*drift(i)
        transport = transport + ocean%thickness(i)*[eastward, northward]
        fields(i, east) = fields(i, east) + (sine*northward - versine*eastward)
        fields(i, north) = fields(i, north) - (sine*eastward + versine*northward)
      end do
      sums(east) = sums(east) + (sine*transport(2) - versine*transport(1))
      sums(north) = sums(north) - (sine*transport(1) + versine*transport(2))
    end subroutine turn
  end subroutine step_ocean

  !> Layer means of exp(-depth / decay_depth) [1].
  pure subroutine stokes_profile(thickness, decay_depth, shares)
    real(wp), intent(in) :: thickness(:), decay_depth  !< [m]
    real(wp), intent(out) :: shares(:)

    real(wp) :: at_top, known_thickness, folds, decay, mean
    integer :: k

    shares = 0.0_wp
    at_top = 1.0_wp
    known_thickness = -1.0_wp
    decay = 1.0_wp
    mean = 1.0_wp
    do k = 1, size(thickness)
      if (abs(thickness(k) - known_thickness) > 1.0e-12_wp*thickness(k)) then
        known_thickness = thickness(k)
        folds = max(thickness(k)/max(decay_depth, 1.0e-3_wp), 1.0e-8_wp)
        decay = exp(-min(folds, 50.0_wp))
        mean = (1.0_wp - decay)/folds
      end if
      shares(k) = at_top*mean
      at_top = at_top*decay
      if (at_top < 1.0e-17_wp) exit
    end do
  end subroutine stokes_profile

  !> Backward-Euler diffusion of all four fields. It solves for their changes, so that uniform
  !> water stays exactly uniform; the two eliminations share a loop to overlap their divisions.
  pure subroutine mix(layers, thickness, inverse_gap, time_step, viscosity, diffusivity, friction, &
                      change, passed, state)
    integer, intent(in) :: layers
    real(wp), intent(in) :: thickness(layers), time_step
    real(wp), dimension(0:layers), intent(in) :: inverse_gap, viscosity, diffusivity
    real(wp), intent(in) :: friction              !< Drag speed times the step [m]
    real(wp), intent(inout) :: change(layers, 4)  !< Sources times the step, on entry
    real(wp), intent(out) :: passed(layers, 2)
    real(wp), intent(inout) :: state(layers, 4)

    real(wp) :: held(2), exchange(2), inverse(2), carried(4), flux(4)
    integer :: k

    held = 0.0_wp
    carried = 0.0_wp
    do k = 1, layers - 1
      exchange = time_step*inverse_gap(k)*[diffusivity(k), viscosity(k)]
      held = held + thickness(k)
      inverse = 1.0_wp/(held + exchange)
      flux = exchange([1, 1, 2, 2])*(state(k, :) - state(k + 1, :))
      carried = carried + change(k, :)
      change(k, :) = (carried - flux)*inverse([1, 1, 2, 2])
      passed(k, :) = exchange*inverse
      carried = carried*passed(k, [1, 1, 2, 2]) + flux*(held([1, 1, 2, 2])*inverse([1, 1, 2, 2]))
      held = held*passed(k, :)
    end do
    held = held + thickness(layers) + [0.0_wp, friction]
    carried(east:north) = carried(east:north) - friction*state(layers, east:north)
    carried = (carried + change(layers, :))/held([1, 1, 2, 2])
    state(layers, :) = state(layers, :) + carried
    do k = layers - 1, 1, -1
      carried = change(k, :) + passed(k, [1, 1, 2, 2])*carried
      carried = merge(carried, 0.0_wp, abs(carried) > 1.0e-100_wp)  ! Subnormal numbers are slow
      state(k, :) = state(k, :) + carried
    end do
  end subroutine mix
end module oilmix_ocean
