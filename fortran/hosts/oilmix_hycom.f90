!> Couples the core to HYCOM, one row of a tile at a time. It uses no module of HYCOM.
!>
!> Arrays are passed whole, with their halos and both time levels, under HYCOM's own names. Land
!> and halos are never written, and are read only for the velocities on a sea point's faces.
module oilmix_hycom
  use oilmix, only: wp => oilmix_real, oilmix_bad_argument, oilmix_bad_value, oilmix_forcing, &
                    oilmix_kpp, oilmix_message_length, oilmix_model, oilmix_ok, oilmix_step, &
                    oilmix_stokes_from_wind, oilmix_wind_from_friction_velocity
  use oilmix_checks, only: require, require_range, require_size, whole, within
  use oilmix_host_tracers, only: gather, scatter
  implicit none
  private

  real(wp), parameter :: hycom_gravity = 9.806_wp       !< [m s-2]
  real(wp), parameter :: reference_density = 1000.0_wp  !< HYCOM's rhoref [kg m-3]
  real(wp), parameter :: one_metre = hycom_gravity*reference_density  !< HYCOM's onem [Pa]
  real(wp), parameter :: thin = 1.0e-3_wp  !< HYCOM counts such a layer as massless [m]
  real(wp), parameter :: tiny_vector = 1.0e-15_wp  !< A stress or drift with no direction
  integer, parameter :: block = 32  !< Columns stepped at a time, so that they stay in cache

  integer, parameter :: has_state = 1, has_forcing = 2, has_mixing = 3

  !> One row. Make it a local variable, so that each thread has its own. After a bad argument the
  !> remaining calls do nothing; after a bad value they skip that column. So one look at `status`
  !> after the last call is enough.
  type, public :: oilmix_hycom_row
    private
    integer, public :: status = oilmix_ok
    character(len=oilmix_message_length), public :: message = ""  !< About the first fault
    logical, allocatable, public :: skipped(:)  !< (1:ii) columns that had a bad value
    integer :: stage = 0, halo = 0, j = 0, level = 0, origin(2) = 0
    integer :: plane(2) = 0, layers = 0  !< Shape of HYCOM's arrays
    logical :: has_waves = .false.
    integer, allocatable :: wet(:)         !< Last layer with mass; 0 on land and where skipped
    integer, allocatable :: replaced(:)    !< Last interface that takes our coefficients
    real(wp), allocatable :: stretch(:)    !< Metres for each unit of dp [m Pa-1]
    real(wp), allocatable :: depth(:)      !< Of our boundary layer [m]
    type(oilmix_forcing), allocatable :: forcing(:)
    real(wp), allocatable, dimension(:, :) :: thickness, buoyancy, u, v  !< (layer, i)
    real(wp), allocatable, dimension(:, :) :: viscosity, diffusivity, oil_diffusivity, &
                                              nonlocal_shape  !< (interface, i)
  contains
    procedure :: read_state, read_forcing, read_waves, find_mixing, write_mixing, step
  end type oilmix_hycom_row

contains

  !> Starts row j at time level n. `i0` and `j0`, the tile's offsets, make messages global.
  subroutine read_state(row, nbdy, ii, j, n, ip, dp, oneta, th3d, u, v, i0, j0)
    class(oilmix_hycom_row), intent(out) :: row
    integer, intent(in) :: nbdy, ii, j, n
    integer, intent(in) :: ip(1 - nbdy:, 1 - nbdy:)          !< 0 on land
    real(wp), intent(in) :: dp(1 - nbdy:, 1 - nbdy:, :, :)   !< [Pa]
    real(wp), intent(in) :: oneta(1 - nbdy:, 1 - nbdy:, :)   !< [1]
    real(wp), intent(in) :: th3d(1 - nbdy:, 1 - nbdy:, :, :) !< Potential density anomaly [kg m-3]
    real(wp), intent(in), dimension(1 - nbdy:, 1 - nbdy:, :, :) :: u, v  !< C-grid [m s-1]
    integer, intent(in), optional :: i0, j0

    character(len=oilmix_message_length) :: fault
    integer :: i, k

    row%halo = nbdy
    row%j = j
    row%level = n
    row%plane = shape(ip)
    row%layers = size(dp, 3)
    if (present(i0)) row%origin(1) = i0
    if (present(j0)) row%origin(2) = j0
    fault = ""
    call require_count(fault, "nbdy", nbdy, 1, minval(row%plane)/2)
    call require_count(fault, "ii", ii, 0, row%plane(1) - 2*nbdy)
    call require_count(fault, "j", j, 1, row%plane(2) - 2*nbdy)
    call require_count(fault, "n", n, 1, 2)
    call require_size(fault, "dp", shape(dp), [row%plane, row%layers, 2])
    call require_size(fault, "oneta", shape(oneta), [row%plane, 2])
    call require_size(fault, "th3d", shape(th3d), [row%plane, row%layers, 2])
    call require_size(fault, "u", shape(u), [row%plane, row%layers, 2])
    call require_size(fault, "v", shape(v), [row%plane, row%layers, 2])
    allocate (row%skipped(merge(ii, 0, fault == "")), source=.false.)
    if (refused(row, fault)) return

    allocate (row%wet(ii), row%replaced(ii), source=0)
    allocate (row%stretch(ii), row%depth(ii), source=0.0_wp)
    allocate (row%forcing(ii), row%thickness(row%layers, ii), row%buoyancy(row%layers, ii), &
              row%u(row%layers, ii), row%v(row%layers, ii))
    row%thickness = 0.0_wp
    do i = 1, ii
      if (ip(i, j) == 0) cycle
      row%stretch(i) = oneta(i, j, n)/one_metre
      do k = 1, row%layers
        row%thickness(k, i) = dp(i, j, k, n)*row%stretch(i)
        if (within(row%thickness(k, i), -thin, thin)) then
          row%thickness(k, i) = max(row%thickness(k, i), 0.0_wp)  ! Round-off can leave dp < 0
          row%buoyancy(k, i) = 0.0_wp
          row%u(k, i) = 0.0_wp
          row%v(k, i) = 0.0_wp
        else
          row%wet(i) = k
          row%buoyancy(k, i) = -hycom_gravity/reference_density*th3d(i, j, k, n)
          row%u(k, i) = 0.5_wp*(u(i, j, k, n) + u(i + 1, j, k, n))
          row%v(k, i) = 0.5_wp*(v(i, j, k, n) + v(i, j + 1, k, n))
        end if
      end do
    end do
    row%stage = has_state
  end subroutine read_state

  subroutine read_forcing(row, ustar, buoflx, ustarb)
    class(oilmix_hycom_row), intent(inout) :: row
    real(wp), intent(in) :: ustar(1 - row%halo:, 1 - row%halo:)   !< [m s-1]
    real(wp), intent(in) :: buoflx(1 - row%halo:, 1 - row%halo:)  !< Positive destabilises [m2 s-3]
    real(wp), intent(in), optional :: ustarb(1 - row%halo:, 1 - row%halo:)  !< At the bed [m s-1]

    character(len=oilmix_message_length) :: fault
    integer :: i

    fault = ""
    call require(fault, row%stage >= has_state, "call read_state before read_forcing")
    call require_size(fault, "ustar", shape(ustar), row%plane)
    call require_size(fault, "buoflx", shape(buoflx), row%plane)
    if (present(ustarb)) call require_size(fault, "ustarb", shape(ustarb), row%plane)
    if (refused(row, fault)) return
    do i = 1, size(row%wet)
      if (row%wet(i) == 0) cycle
      row%forcing(i)%u_star = ustar(i, row%j)
      row%forcing(i)%buoyancy_flux = -buoflx(i, row%j)
      if (present(ustarb)) row%forcing(i)%bottom_stress = reference_density*ustarb(i, row%j)**2
    end do
    row%stage = has_forcing
  end subroutine read_forcing

  !> Takes the surface drift along the wind stress, and the decay depth that gives HYCOM's Stokes
  !> transport. Without this call the waves are estimated from the friction velocity.
  subroutine read_waves(row, surtx, surty, usds, vsds, usdp, vsdp)
    class(oilmix_hycom_row), intent(inout) :: row
    real(wp), intent(in), dimension(1 - row%halo:, 1 - row%halo:) :: surtx, surty  !< [Pa]
    real(wp), intent(in), dimension(1 - row%halo:, 1 - row%halo:) :: usds, vsds    !< [m s-1]
    real(wp), intent(in), dimension(1 - row%halo:, 1 - row%halo:, :) :: usdp, vsdp !< [m s-1]

    character(len=oilmix_message_length) :: fault
    real(wp) :: stress(2), drift(2), transport(2), decay
    integer :: i

    fault = ""
    call require(fault, row%stage == has_forcing, &
                 "call read_waves between read_forcing and find_mixing")
    call require_size(fault, "surtx", shape(surtx), row%plane)
    call require_size(fault, "surty", shape(surty), row%plane)
    call require_size(fault, "usds", shape(usds), row%plane)
    call require_size(fault, "vsds", shape(vsds), row%plane)
    call require_size(fault, "usdp", shape(usdp), [row%plane, row%layers])
    call require_size(fault, "vsdp", shape(vsdp), [row%plane, row%layers])
    if (refused(row, fault)) return
    do i = 1, size(row%wet)
      if (row%wet(i) == 0) cycle
      stress = [surtx(i, row%j), surty(i, row%j)]
      drift = [usds(i, row%j), vsds(i, row%j)]
      associate (thickness => row%thickness(:row%wet(i), i))
        transport(1) = sum(thickness*usdp(i, row%j, :row%wet(i)))
        transport(2) = sum(thickness*vsdp(i, row%j, :row%wet(i)))
      end associate
      row%forcing(i)%stokes_surface = sum(drift*stress)/sqrt(sum(stress**2) + tiny_vector**2)
      decay = sum(transport*drift)/(sum(drift**2) + tiny_vector**2)
      ! Crossing seas can oppose the transport to the surface drift, or nearly cancel that drift.
      if (within(decay, -huge(decay), huge(decay))) decay = min(max(decay, 0.0_wp), 1.0e3_wp)
      row%forcing(i)%stokes_decay_depth = decay
    end do
    row%has_waves = .true.
  end subroutine read_waves

  !> Runs KPP. It holds down to the deeper of our boundary layer and HYCOM's; below that HYCOM's
  !> interior mixing stands, with its double diffusion, internal waves and bottom layer.
  subroutine find_mixing(row, model, difs, dpbl)
    class(oilmix_hycom_row), intent(inout) :: row
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: difs(1 - row%halo:, 1 - row%halo:, :)  !< HYCOM's own [m2 s-1]
    real(wp), intent(in) :: dpbl(1 - row%halo:, 1 - row%halo:)     !< HYCOM's own [Pa]

    character(len=oilmix_message_length) :: fault
    real(wp), allocatable :: massive(:, :)
    real(wp) :: top, base
    integer, allocatable :: flags(:)
    integer :: status, i, k

    fault = ""
    call require(fault, row%stage == has_forcing, "call find_mixing once, after read_forcing")
    call require_size(fault, "difs", shape(difs), [row%plane, row%layers + 1])
    call require_size(fault, "dpbl", shape(dpbl), row%plane)
    if (refused(row, fault)) return
    if (.not. row%has_waves) call estimate_waves(model, row%forcing)
    massive = merge(0.0_wp, row%thickness, within(row%thickness, 0.0_wp, thin))
    allocate (flags(size(row%wet)), source=oilmix_ok)
    if (.not. allocated(row%viscosity)) then
      allocate (row%viscosity(row%layers + 1, size(flags)))
      allocate (row%diffusivity, row%oil_diffusivity, row%nonlocal_shape, mold=row%viscosity)
    end if
    call oilmix_kpp(model, row%forcing, massive, status, fault, buoyancy=row%buoyancy, u=row%u, &
                    v=row%v, viscosity=row%viscosity, diffusivity=row%diffusivity, &
                    oil_diffusivity=row%oil_diffusivity, nonlocal_shape=row%nonlocal_shape, &
                    boundary_layer_depth=row%depth, wet_layers=row%wet, column_status=flags)
    call record(row, status, fault, 1, flags)
    if (halted(row)) return
    do i = 1, size(row%wet)
      if (row%wet(i) == 0) cycle
      base = dpbl(i, row%j)*row%stretch(i)
      if (.not. within(base, row%depth(i), huge(base))) base = row%depth(i)
      top = 0.0_wp
      do k = 1, row%wet(i) - 1  ! Enhanced diffusion reaches the interface under the last centre
        if (massive(k, i) > 0.0_wp .and. top + 0.5_wp*massive(k, i) > base) exit
        top = top + massive(k, i)
      end do
      row%replaced(i) = k
      row%oil_diffusivity(k + 1:row%wet(i), i) = difs(i, row%j, k + 1:row%wet(i))
    end do
    row%stage = has_mixing
  end subroutine find_mixing

  !> Hands the coefficients to HYCOM. Without this call HYCOM's own physics is untouched.
  subroutine write_mixing(row, vcty, dift, difs, ghats, dpbl)
    class(oilmix_hycom_row), intent(inout) :: row
    !> Index k is the top of layer k [m2 s-1].
    real(wp), intent(inout), dimension(1 - row%halo:, 1 - row%halo:, :) :: vcty, dift, difs
    !> Times the diffusivity, the non-local share of a surface flux [s m-2].
    real(wp), intent(inout) :: ghats(1 - row%halo:, 1 - row%halo:, :)
    real(wp), intent(inout) :: dpbl(1 - row%halo:, 1 - row%halo:)  !< [Pa]

    character(len=oilmix_message_length) :: fault
    integer :: i, k

    fault = ""
    call require(fault, row%stage == has_mixing, "call find_mixing before write_mixing")
    call require_size(fault, "vcty", shape(vcty), [row%plane, row%layers + 1])
    call require_size(fault, "dift", shape(dift), [row%plane, row%layers + 1])
    call require_size(fault, "difs", shape(difs), [row%plane, row%layers + 1])
    call require_size(fault, "ghats", shape(ghats), [row%plane, row%layers + 1])
    call require_size(fault, "dpbl", shape(dpbl), row%plane)
    if (refused(row, fault)) return
    do i = 1, size(row%wet)
      if (row%wet(i) == 0) cycle
      dpbl(i, row%j) = row%depth(i)/row%stretch(i)
      do k = 2, row%replaced(i)
        vcty(i, row%j, k) = row%viscosity(k, i)
        dift(i, row%j, k) = row%diffusivity(k, i)
        difs(i, row%j, k) = row%diffusivity(k, i)
        ghats(i, row%j, k) = row%nonlocal_shape(k, i)/max(row%diffusivity(k, i), 1.0e-30_wp)
      end do
    end do
  end subroutine write_mixing

  !> Breaks, aggregates, mixes and lifts tracers `first` to `first + model%classes - 1` at level n.
  !> HYCOM must not mix them as well. A negative value left by its advection stays where it is, so
  !> that the budget closes.
  subroutine step(row, model, delt1, first, tracer, bed, ra2fac)
    class(oilmix_hycom_row), intent(inout) :: row
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: delt1  !< [s]
    integer, intent(in) :: first
    real(wp), intent(inout) :: tracer(1 - row%halo:, 1 - row%halo:, :, :, :)  !< [kg m-3]
    !> (i, j, time level, class); without it the bottom is closed [kg m-2].
    real(wp), intent(inout), optional :: bed(1 - row%halo:, 1 - row%halo:, :, :)
    !> HYCOM's Robert-Asselin weight: the bed is filtered as the tracers are, or oil would be lost.
    real(wp), intent(in), optional :: ra2fac

    character(len=oilmix_message_length) :: fault
    real(wp), allocatable :: amounts(:, :, :), deposit(:, :)
    type(oilmix_forcing) :: forcing(block)
    integer :: flags(block), status, from, to, width, last, i

    fault = ""
    call require(fault, row%stage == has_mixing, "call find_mixing before step")
    call require_size(fault, "tracer", shape(tracer), [row%plane, row%layers, 2, size(tracer, 5)])
    if (first < 1 .or. first > size(tracer, 5) - model%classes + 1) then
      call require(fault, .false., trim(whole(model%classes))//" classes from tracer "// &
                   trim(whole(first))//" do not fit in "//trim(whole(size(tracer, 5)))//" tracers")
    end if
    call require(fault, present(bed) .eqv. present(ra2fac), "bed and ra2fac must be given together")
    if (present(bed)) call require_size(fault, "bed", shape(bed), [row%plane, 2, model%classes])
    if (present(ra2fac)) call require_range(fault, "ra2fac", ra2fac, 0.0_wp, 1.0_wp, "")
    if (refused(row, fault)) return
    last = first + model%classes - 1
    allocate (amounts(model%classes, row%layers, block))
    do from = 1, size(row%wet), block
      to = min(from + block - 1, size(row%wet))
      width = to - from + 1
      if (all(row%wet(from:to) == 0)) cycle
      call gather(row%wet(from:to), tracer(from:to, row%j, :, row%level, first:last), amounts)
      if (present(bed)) deposit = transpose(bed(from:to, row%j, row%level, :))
      forcing(:width) = row%forcing(from:to)
      forcing(:width)%boundary_layer_depth = row%depth(from:to)
      call oilmix_step(model, delt1, forcing(:width), row%thickness(:, from:to), &
                       amounts(:, :, :width), status, fault, bed=deposit, &
                       diffusivity=row%oil_diffusivity(:, from:to), wet_layers=row%wet(from:to), &
                       column_status=flags(:width))
      call record(row, status, fault, from, flags(:width))
      if (halted(row)) return
      call scatter(row%wet(from:to), amounts, tracer(from:to, row%j, :, row%level, first:last))
      if (.not. present(bed)) cycle
      do i = from, to
        if (row%wet(i) == 0) cycle
        associate (old => bed(i, row%j, row%level, :), middle => bed(i, row%j, 3 - row%level, :))
          middle = (1.0_wp - ra2fac)*middle + 0.5_wp*ra2fac*(old + deposit(:, i - from + 1))
          old = deposit(:, i - from + 1)
        end associate
      end do
    end do
  end subroutine step

  elemental subroutine estimate_waves(model, forcing)
    type(oilmix_model), intent(in) :: model
    type(oilmix_forcing), intent(inout) :: forcing

    real(wp) :: wind_speed

    if (.not. within(forcing%u_star, 0.0_wp, 1.0_wp)) return  ! The core reports it
    wind_speed = oilmix_wind_from_friction_velocity(forcing%u_star, model%settings%water%density)
    call oilmix_stokes_from_wind(wind_speed, forcing%stokes_surface, forcing%stokes_decay_depth)
  end subroutine estimate_waves

  !> Notes the core's verdict on the columns from `from` on, with HYCOM's indices in the message.
  subroutine record(row, status, fault, from, flags)
    type(oilmix_hycom_row), intent(inout) :: row
    integer, intent(in) :: status, from, flags(:)
    character(len=*), intent(in) :: fault

    integer :: i

    if (status == oilmix_ok) return
    if (status /= oilmix_bad_value) then
      row%message = fault
    else
      do i = 1, size(flags)
        if (flags(i) == oilmix_ok) cycle
        row%skipped(from + i - 1) = .true.
        row%wet(from + i - 1) = 0
        if (row%message /= "") cycle
        row%message = "i = "//trim(whole(row%origin(1) + from + i - 1))//", j = "// &
                      trim(whole(row%origin(2) + row%j))//fault(index(fault, ":"):)
      end do
    end if
    row%status = status
  end subroutine record

  logical function refused(row, fault)
    type(oilmix_hycom_row), intent(inout) :: row
    character(len=*), intent(in) :: fault

    if (fault /= "" .and. .not. halted(row)) then
      row%status = oilmix_bad_argument
      row%message = fault
    end if
    refused = halted(row)
  end function refused

  pure logical function halted(row)
    type(oilmix_hycom_row), intent(in) :: row

    halted = row%status /= oilmix_ok .and. row%status /= oilmix_bad_value
  end function halted

  pure subroutine require_count(fault, name, value, low, high)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name
    integer, intent(in) :: value, low, high

    call require_range(fault, name, real(value, wp), real(low, wp), real(high, wp), "")
  end subroutine require_count
end module oilmix_hycom
