!> The time loop of the standalone column. It calls the core as any host does.
module oilmix_timeline
  use oilmix, only: oilmix_forcing, oilmix_kpp, oilmix_lay_slick, oilmix_model, oilmix_ok, &
                    oilmix_seawater_viscosity, oilmix_spray, oilmix_step
  use oilmix_constants, only: wp, gravity
  use oilmix_ocean, only: east, find_buoyancy, find_surface_fluxes, north, ocean_column, &
                          step_ocean, surface_fluxes, heat => temperature, salt => salinity
  implicit none
  private

  public :: run_events

  !> Which properties of the water around the oil come from the ocean's own profiles.
  type, public :: oil_water
    logical :: density, viscosity, temperature
    type(ocean_column) :: ocean  !< With the equation of state for that density
  end type oil_water

  !> The column between events. What a run does not have is null.
  type, public :: column_state
    real(wp), pointer, contiguous :: thickness(:) => null()             !< [m]
    real(wp), pointer, contiguous :: concentration(:, :) => null()      !< (class, layer) [kg m-3]
    real(wp), pointer, contiguous :: bed(:) => null()                   !< (class) [kg m-2]
    real(wp), pointer, contiguous :: slick(:) => null()                 !< (field)
    real(wp), pointer, contiguous :: class_diffusivity(:, :) => null()  !< (class, interface)
    real(wp), pointer, contiguous :: water(:, :) => null()   !< (layer, field) as in oilmix_ocean
    real(wp), pointer, contiguous :: inputs(:) => null()     !< Budget sums of `step_ocean`
    logical :: fixed_water = .false.   !< The water keeps its first state
    real(wp) :: dissipation = -1.0_wp  !< Uniform; negative for the core's own [m2 s-3]
  end type column_state

  !> Snapshots; the last index is the record.
  type, public :: column_records
    real(wp), pointer, contiguous :: concentration(:, :, :) => null(), bed(:, :) => null()
    real(wp), pointer, contiguous :: slick(:, :) => null(), water(:, :, :) => null()
    real(wp), pointer, contiguous :: mixing(:, :, :) => null()  !< Viscosity, heat, oil [m2 s-1]
    !> Boundary-layer depth, Langmuir number, 1 where its floor acted, bottom stress, buoyancy
    !> flux, and the four inputs.
    real(wp), pointer, contiguous :: scalars(:, :) => null()
  end type column_records

contains

  !> An event releases oil and sprays it, then takes a step or, if its step is 0, a snapshot.
  subroutine run_events(model, ocean, own, steps, forcings, surface, sources, films, amounts, &
                        sprays, state, records, event, status, message)
    type(oilmix_model), intent(in) :: model
    type(ocean_column), intent(in) :: ocean
    type(oil_water), intent(in) :: own
    real(wp), intent(in) :: steps(:)  !< (event) [s]
    type(oilmix_forcing), intent(in) :: forcings(:)
    real(wp), intent(in) :: surface(:, :)     !< (field of surface_fluxes, event)
    real(wp), intent(in) :: sources(:, :, :)  !< (class, layer, release) per unit amount [m-1]
    real(wp), intent(in) :: films(:)          !< (release) thickness of a slick; 0 for droplets [m]
    real(wp), intent(in) :: amounts(:, :)     !< (release, event) [kg m-2]
    real(wp), intent(in) :: sprays(:)         !< (event) share of the slick that is treated [1]
    type(column_state), intent(in) :: state
    type(column_records), intent(in) :: records
    integer, intent(out) :: event             !< The one that failed, after an error
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    type(oilmix_forcing) :: forcing
    type(surface_fluxes) :: fluxes
    real(wp), allocatable :: mixing(:, :), buoyancy(:), dissipation(:), scratch(:, :)
    real(wp), allocatable :: density(:), viscosity(:), temperature(:)
    real(wp), pointer, contiguous :: u(:), v(:), bed(:), slick(:), class_diffusivity(:, :)
    real(wp) :: depth, number
    logical :: floored
    integer :: layers, record

    layers = size(state%thickness)
    allocate (mixing(layers + 1, 4), scratch(layers, 7))
    if (state%dissipation >= 0.0_wp) allocate (dissipation(layers), source=state%dissipation)
    nullify (u, v)
    bed => state%bed  ! gfortran 12 cannot pass a null component as an absent argument
    slick => state%slick
    if (own%density) allocate (density(layers))
    if (own%viscosity) allocate (viscosity(layers))
    if (own%temperature) allocate (temperature(layers))
    class_diffusivity => state%class_diffusivity
    if (associated(state%water)) then
      allocate (buoyancy(layers))
      u => state%water(:, east)
      v => state%water(:, north)
    end if
    record = 0
    status = oilmix_ok
    message = ""
    do event = 1, size(steps)
      call release_and_spray()
      if (status /= oilmix_ok) return
      forcing = forcings(event)
      if (associated(state%water)) then
        fluxes = surface_fluxes(stress=surface(1:2, event), stokes=surface(3:4, event), &
                                heat=surface(5, event), shortwave=surface(6, event), &
                                freshwater=surface(7, event))
        call find_buoyancy(ocean, layers, state%water, buoyancy)
        call find_surface_fluxes(ocean, state%water, fluxes, forcing)
      end if
      call oilmix_kpp(model, forcing, state%thickness, status, message, buoyancy, u, v, &
                      viscosity=mixing(:, 1), diffusivity=mixing(:, 2), &
                      oil_diffusivity=mixing(:, 3), nonlocal_shape=mixing(:, 4), &
                      boundary_layer_depth=depth, langmuir_number=number, langmuir_floored=floored)
      if (status /= oilmix_ok) return
      forcing%boundary_layer_depth = depth
      if (steps(event) <= 0.0_wp) then
        call take_snapshot()
        cycle
      end if
      if (associated(state%concentration)) then
        call describe_water()
        call oilmix_step(model, steps(event), forcing, state%thickness, state%concentration, &
                         status, message, diffusivity=mixing(:, 3), bed=bed, &
                         dissipation=dissipation, class_diffusivity=class_diffusivity, &
                         slick=slick, water_density=density, water_viscosity=viscosity, &
                         temperature=temperature)
        if (status /= oilmix_ok) return
      end if
      if (associated(state%water) .and. .not. state%fixed_water) then
        call step_ocean(ocean, layers, steps(event), fluxes, forcing, mixing(:, 1), mixing(:, 2), &
                        mixing(:, 4), state%water, state%inputs, scratch)
      end if
    end do

  contains

    subroutine release_and_spray()
      integer :: release

      do release = 1, size(amounts, 1)
        if (amounts(release, event) <= 0.0_wp) cycle
        if (films(release) > 0.0_wp) then
          call oilmix_lay_slick(model, amounts(release, event), films(release), slick, status, &
                                message)
          if (status /= oilmix_ok) return
        else
          state%concentration = state%concentration + amounts(release, event)*sources(:, :, release)
        end if
      end do
      if (sprays(event) > 0.0_wp) call oilmix_spray(model, sprays(event), slick, status, message)
    end subroutine release_and_spray

    subroutine describe_water()
      if (own%density) then
        call find_buoyancy(own%ocean, layers, state%water, density)
        density(:) = ocean%density*(1.0_wp - density/gravity)
      end if
      if (own%viscosity) then
        viscosity(:) = oilmix_seawater_viscosity(state%water(:, heat), state%water(:, salt))
      end if
      if (own%temperature) temperature(:) = state%water(:, heat)
    end subroutine describe_water

    subroutine take_snapshot()
      record = record + 1
      records%mixing(:, :, record) = mixing(:, :3)
      records%scalars(:, record) = [depth, number, merge(1.0_wp, 0.0_wp, floored), &
                                    forcing%bottom_stress, forcing%buoyancy_flux, state%inputs]
      if (associated(state%concentration)) records%concentration(:, :, record) = state%concentration
      if (associated(state%bed)) records%bed(:, record) = state%bed
      if (associated(state%slick)) records%slick(:, record) = state%slick
      if (associated(state%water)) records%water(:, :, record) = state%water
    end subroutine take_snapshot
  end subroutine run_events
end module oilmix_timeline
