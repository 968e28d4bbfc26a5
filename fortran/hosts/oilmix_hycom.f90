!> Couples the core to HYCOM, one row of a tile at a time. It uses no module of HYCOM.
!>
!> Arrays are passed whole, with their halos and both time levels, under HYCOM's own names. Land
!> and halos are never written, and are read only for the velocities on a sea point's faces.
module oilmix_hycom
  use oilmix, only: wp => oilmix_real, oilmix_bad_argument, oilmix_bad_value, oilmix_forcing, &
                    oilmix_gather, oilmix_kpp, oilmix_message_length, oilmix_model, &
                    oilmix_oily_columns, oilmix_ok, oilmix_row_water, oilmix_scatter, &
                    oilmix_spill, oilmix_step, oilmix_step_row
  use oilmix_checks, only: require, require_range, require_size, whole, within
  use oilmix_hycom_columns, only: deepest_interface, estimate_waves, first_bottom_interface, &
                                  oilmix_hycom_keep_mixed, oilmix_hycom_mixed, one_metre, &
                                  read_column, read_column_waves, reference_density, thin
  use oilmix_hycom_spill, only: oilmix_hycom_oil_layers, oilmix_hycom_report, &
                                oilmix_hycom_start, oilmix_hycom_tile
  use oilmix_spill_rows, only: name_column
  implicit none
  private

  public :: oilmix_hycom_tile, oilmix_hycom_start, oilmix_hycom_report
  public :: oilmix_hycom_mixed, oilmix_hycom_keep_mixed, oilmix_hycom_oil_layers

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
    logical :: has_waves = .false., partial = .false.
    integer, allocatable :: full(:)        !< Last layer with mass; 0 on land
    integer, allocatable :: wet(:)         !< The same, but 0 where skipped
    integer, allocatable :: replaced(:)    !< Last interface that takes our coefficients
    integer, allocatable :: shared(:)      !< First at which HYCOM's stand where they are larger
    real(wp), allocatable :: stretch(:)    !< Metres for each unit of dp [m Pa-1]
    real(wp), allocatable :: depth(:)      !< Of our boundary layer [m]
    type(oilmix_forcing), allocatable :: forcing(:)
    real(wp), allocatable, dimension(:, :) :: thickness, buoyancy, u, v  !< (layer, i)
    real(wp), allocatable, dimension(:, :) :: viscosity, diffusivity, oil_diffusivity, &
                                              nonlocal_shape  !< (interface, i)
  contains
    procedure :: read_state, read_forcing, read_waves, find_mixing, write_mixing, step
    procedure :: keep_to_oil, step_spill
  end type oilmix_hycom_row

contains

  !> Starts row j at time level n. `i0` and `j0`, the tile's offsets, make messages global. KPP
  !> reads the water of `mixed`, or else that of level n, on which its result depends on the step.
  subroutine read_state(row, nbdy, ii, j, n, ip, dp, oneta, th3d, u, v, i0, j0, mixed)
    class(oilmix_hycom_row), intent(out) :: row
    integer, intent(in) :: nbdy, ii, j, n
    integer, intent(in) :: ip(1 - nbdy:, 1 - nbdy:)          !< 0 on land
    real(wp), intent(in) :: dp(1 - nbdy:, 1 - nbdy:, :, :)   !< [Pa]
    real(wp), intent(in) :: oneta(1 - nbdy:, 1 - nbdy:, :)   !< [1]
    real(wp), intent(in) :: th3d(1 - nbdy:, 1 - nbdy:, :, :) !< Potential density anomaly [kg m-3]
    real(wp), intent(in), dimension(1 - nbdy:, 1 - nbdy:, :, :) :: u, v  !< C-grid [m s-1]
    integer, intent(in), optional :: i0, j0
    type(oilmix_hycom_mixed), intent(in), optional :: mixed

    character(len=oilmix_message_length) :: fault
    integer :: i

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
    if (present(mixed)) then
      call require(fault, allocated(mixed%u), "call oilmix_hycom_keep_mixed before read_state")
      if (fault == "") call require_size(fault, "mixed", shape(mixed%u), [row%plane, row%layers])
    end if
    allocate (row%skipped(merge(ii, 0, fault == "")), source=.false.)
    if (refused(row, fault)) return

    allocate (row%wet(ii), row%replaced(ii), row%shared(ii), source=0)
    allocate (row%stretch(ii), row%depth(ii), source=0.0_wp)
    allocate (row%forcing(ii), row%thickness(row%layers, ii), row%buoyancy(row%layers, ii), &
              row%u(row%layers, ii), row%v(row%layers, ii))
    row%thickness = 0.0_wp
    do i = 1, ii
      if (ip(i, j) == 0) cycle
      row%stretch(i) = oneta(i, j, n)/one_metre
      if (present(mixed)) then
        call read_from(mixed%th3d(i, j, :), mixed%u(i:i + 1, j, :), mixed%v(i, j:j + 1, :))
      else
        call read_from(th3d(i, j, :, n), u(i:i + 1, j, :, n), v(i, j:j + 1, :, n))
      end if
    end do
    row%full = row%wet
    row%stage = has_state

  contains

    subroutine read_from(density, east, north)
      real(wp), intent(in) :: density(:), east(:, :), north(:, :)

      call read_column(row%stretch(i), dp(i, j, :, n), th3d(i, j, :, n), east, north, row%wet(i), &
                       row%thickness(:, i), row%buoyancy(:, i), row%u(:, i), row%v(:, i), density)
    end subroutine read_from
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
      associate (thickness => row%thickness(:row%wet(i), i), j => row%j)
        call read_column_waves([surtx(i, j), surty(i, j)], [usds(i, j), vsds(i, j)], &
                               [sum(thickness*usdp(i, j, :row%wet(i))), &
                                sum(thickness*vsdp(i, j, :row%wet(i)))], row%forcing(i))
      end associate
    end do
    row%has_waves = .true.
  end subroutine read_waves

  !> Runs KPP. It holds down to the deeper of our boundary layer and HYCOM's; below that HYCOM's
  !> interior mixing stands, with its double diffusion, internal waves and bottom layer. Below
  !> HYCOM's boundary layer, and in its bottom layer, the larger of the two holds.
  subroutine find_mixing(row, model, difs, dpbl, dpbbl)
    class(oilmix_hycom_row), intent(inout) :: row
    type(oilmix_model), intent(in) :: model
    real(wp), intent(in) :: difs(1 - row%halo:, 1 - row%halo:, :)  !< HYCOM's own [m2 s-1]
    real(wp), intent(in) :: dpbl(1 - row%halo:, 1 - row%halo:)     !< HYCOM's own [Pa]
    real(wp), intent(in), optional :: dpbbl(1 - row%halo:, 1 - row%halo:)  !< Its bottom layer [Pa]

    character(len=oilmix_message_length) :: fault
    real(wp), allocatable :: massive(:, :)
    real(wp) :: base
    integer, allocatable :: flags(:)
    integer :: status, i, k

    fault = ""
    call require(fault, row%stage == has_forcing, "call find_mixing once, after read_forcing")
    call require_size(fault, "difs", shape(difs), [row%plane, row%layers + 1])
    call require_size(fault, "dpbl", shape(dpbl), row%plane)
    if (present(dpbbl)) call require_size(fault, "dpbbl", shape(dpbbl), row%plane)
    if (refused(row, fault)) return
    if (.not. row%has_waves) call estimate_waves(model, row%forcing)
    massive = merge(0.0_wp, row%thickness, within(row%thickness, 0.0_wp, thin))
    allocate (flags(size(row%wet)), source=oilmix_ok)
    if (.not. allocated(row%viscosity)) then
      allocate (row%viscosity(row%layers + 1, size(flags)), source=0.0_wp)
      allocate (row%diffusivity, row%oil_diffusivity, row%nonlocal_shape, source=row%viscosity)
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
      if (.not. within(base, 0.0_wp, huge(base))) base = row%depth(i)
      associate (layers => massive(:row%wet(i), i), ours => row%oil_diffusivity(:, i))
        row%replaced(i) = deepest_interface(layers, max(base, row%depth(i)))
        row%shared(i) = deepest_interface(layers, base) + 1
        if (present(dpbbl)) then
          k = first_bottom_interface(layers, dpbbl(i, row%j)*row%stretch(i))
          row%shared(i) = max(min(row%shared(i), k), 2)
        end if
        do k = row%shared(i), row%wet(i)
          if (k <= row%replaced(i) .and. within(difs(i, row%j, k), 0.0_wp, ours(k))) cycle
          ours(k) = difs(i, row%j, k)
        end do
      end associate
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
    call require(fault, .not. row%partial, "leave out keep_to_oil, or else write_mixing")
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
        associate (j => row%j, shared => k >= row%shared(i))
          vcty(i, j, k) = max(row%viscosity(k, i), merge(vcty(i, j, k), 0.0_wp, shared))
          dift(i, j, k) = max(row%diffusivity(k, i), merge(dift(i, j, k), 0.0_wp, shared))
          difs(i, j, k) = max(row%diffusivity(k, i), merge(difs(i, j, k), 0.0_wp, shared))
          ghats(i, j, k) = row%nonlocal_shape(k, i)/max(dift(i, j, k), 1.0e-30_wp)
        end associate
      end do
    end do
  end subroutine write_mixing

  !> Breaks, aggregates, mixes and lifts tracers `first` to `first + model%classes - 1` at level n.
  !> HYCOM must not mix them as well.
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
      do i = from, to
        call oilmix_gather(row%thickness(:row%wet(i), i), &
                           tracer(i, row%j, :, row%level, first:last), .false., &
                           amounts(:, :, i - from + 1))
      end do
      if (present(bed)) deposit = transpose(bed(from:to, row%j, row%level, :))
      forcing(:width) = row%forcing(from:to)
      forcing(:width)%boundary_layer_depth = row%depth(from:to)
      call oilmix_step(model, delt1, forcing(:width), row%thickness(:, from:to), &
                       amounts(:, :, :width), status, fault, bed=deposit, &
                       diffusivity=row%oil_diffusivity(:, from:to), wet_layers=row%wet(from:to), &
                       column_status=flags(:width))
      call record(row, status, fault, from, flags(:width))
      if (halted(row)) return
      do i = from, to
        call oilmix_scatter(row%thickness(:row%wet(i), i), amounts(:, :, i - from + 1), .false., &
                            tracer(i, row%j, :, row%level, first:last))
        if (row%wet(i) == 0 .or. .not. present(bed)) cycle
        associate (old => bed(i, row%j, row%level, :), middle => bed(i, row%j, 3 - row%level, :))
          middle = (1.0_wp - ra2fac)*middle + 0.5_wp*ra2fac*(old + deposit(:, i - from + 1))
          old = deposit(:, i - from + 1)
        end associate
      end do
    end do
  end subroutine step

  !> `step` for a spill, whose classes are the last of the `tracer` that is passed. It also
  !> releases, sprays and weathers the oil, and passes over the columns that have none.
  subroutine step_spill(row, spill, time, delt1, tracer, temp, saln)
    class(oilmix_hycom_row), intent(inout) :: row
    type(oilmix_spill), intent(inout) :: spill
    real(wp), intent(in) :: time, delt1  !< nstep*baclin, at the step's end; its length [s]
    real(wp), intent(inout) :: tracer(1 - row%halo:, 1 - row%halo:, :, :, :)
    real(wp), intent(in), dimension(1 - row%halo:, 1 - row%halo:, :, :) :: temp, saln

    character(len=oilmix_message_length) :: fault
    type(oilmix_row_water) :: water
    integer, allocatable :: flags(:)
    integer :: status

    fault = ""
    call require(fault, row%stage == has_mixing, "call find_mixing before step_spill")
    call require_size(fault, "temp", shape(temp), [row%plane, row%layers, 2])
    call require_size(fault, "saln", shape(saln), [row%plane, row%layers, 2])
    call find_oil(row, spill, time, delt1, tracer, fault, water%columns)
    if (refused(row, fault)) return
    if (size(water%columns) == 0) return
    associate (at => water%columns, j => row%j, first => size(tracer, 5) - spill%model%classes + 1)
      water%wet_layers = row%full(at)
      water%forcing = row%forcing(at)
      water%forcing%boundary_layer_depth = row%depth(at)
      water%thickness = row%thickness(:, at)
      water%diffusivity = row%oil_diffusivity(:, at)
      where (row%skipped(at)) water%diffusivity(1, :) = -1.0_wp  ! So that the step skips them too
      water%temperature = transpose(temp(at, j, :, row%level))
      water%salinity = transpose(saln(at, j, :, row%level))
      allocate (flags(size(at)), source=oilmix_ok)
      call oilmix_step_row(spill, 1, j, row%level, time - delt1, delt1, water, .false., &
                           tracer(1:size(row%wet), j, :, row%level, first:), status, fault, flags)
      row%skipped(at) = row%skipped(at) .or. flags /= oilmix_ok
    end associate
    if (status == oilmix_ok .or. status == row%status) return
    row%status = status
    row%message = fault
  end subroutine step_spill

  !> Spares the columns with no oil the cost of KPP, where HYCOM is to keep its own mixing.
  subroutine keep_to_oil(row, spill, time, delt1, tracer)
    class(oilmix_hycom_row), intent(inout) :: row
    type(oilmix_spill), intent(in) :: spill
    real(wp), intent(in) :: time, delt1
    real(wp), intent(in) :: tracer(1 - row%halo:, 1 - row%halo:, :, :, :)

    character(len=oilmix_message_length) :: fault
    integer, allocatable :: columns(:)

    fault = ""
    call require(fault, row%stage == has_state, "call keep_to_oil just after read_state")
    call find_oil(row, spill, time, delt1, tracer, fault, columns)
    if (refused(row, fault)) return
    row%wet = 0
    row%wet(columns) = row%full(columns)
    row%partial = .true.
  end subroutine keep_to_oil

  subroutine find_oil(row, spill, time, delt1, tracer, fault, columns)
    type(oilmix_hycom_row), intent(in) :: row
    type(oilmix_spill), intent(in) :: spill
    real(wp), intent(in) :: time, delt1, tracer(1 - row%halo:, 1 - row%halo:, :, :, :)
    character(len=*), intent(inout) :: fault
    integer, allocatable, intent(out) :: columns(:)

    call require(fault, spill%model%classes > 0, "the spill is not started")
    call require_size(fault, "tracer", shape(tracer), &
                      [row%plane, row%layers, 2, max(size(tracer, 5), spill%model%classes)])
    if (fault /= "" .or. halted(row)) return
    call require_size(fault, "the spill's tile", shape(spill%tile%x), row%plane)
    if (fault /= "") return
    columns = oilmix_oily_columns(spill, 1, row%j, row%level, time - delt1, delt1, &
                                  tracer(1:size(row%wet), row%j, :, row%level, &
                                         size(tracer, 5) - spill%model%classes + 1:))
  end subroutine find_oil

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
        if (row%message == "") row%message = name_column(row%origin + [from + i - 1, row%j], fault)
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
