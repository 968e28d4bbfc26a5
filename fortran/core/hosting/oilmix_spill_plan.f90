!> Reads what is spilt and sprayed, and when maps are written, from the namelist groups
!> `&oilmix_release`, `&oilmix_dispersant` and `&oilmix_output`. The first two may be repeated.
module oilmix_spill_plan
  use oilmix_checks, only: is_set, message_length, require, require_range, status_bad_setting, &
                           status_ok, whole
  use oilmix_constants, only: wp, unset
  use oilmix_model_setup, only: oilmix_model
  use oilmix_namelist, only: flatten, forget_end_of_file
  implicit none
  private

  public :: oilmix_parse_plan

  real(wp), parameter, public :: seconds_a_day = 86400.0_wp
  real(wp), parameter :: longest = 1.0e12_wp  !< [s]

  !> Where and when something happens.
  type, public :: site
    real(wp) :: start = 0.0_wp          !< On the host's clock [s]
    real(wp) :: x = unset, y = unset    !< Unset: everywhere
    logical :: spherical = .true.       !< They are a longitude and a latitude
    real(wp) :: radius = 0.0_wp         !< [m]
    real(wp) :: reach = huge(1.0_wp)    !< On a grid: the radius, or as far as the nearest cell [m]
    integer :: cells = 1                !< On a grid: those within reach
  end type site

  type, public :: planned_release
    type(site) :: at = site()
    real(wp) :: mass = 0.0_wp       !< In all [kg]
    real(wp) :: duration = 0.0_wp   !< 0: at once [s]
    real(wp) :: depth = 0.0_wp, thickness = 0.0_wp  !< Of the range that it enters [m]
    real(wp) :: diameter = unset    !< Unset: a slick [m]
    real(wp) :: deviation = 1.0_wp  !< Geometric, of the mass about that diameter [1]
    ! Of the dispersant that is injected into it.
    real(wp) :: treated_from = huge(1.0_wp), treated_share = 0.0_wp, tension_factor = 1.0_wp
  end type planned_release

  type, public :: planned_spray
    type(site) :: at = site()
    real(wp) :: share = 1.0_wp  !< Of the untreated slick [1]
  end type planned_spray

  type, public :: oilmix_plan
    type(planned_release), allocatable :: releases(:)
    type(planned_spray), allocatable :: sprays(:)
    real(wp) :: interval = 21600.0_wp        !< Between budgets and maps; 0 for none [s]
    character(len=200) :: prefix = "oilmix"  !< Of the files' paths
  end type oilmix_plan

contains

  !> Groups of other names are passed over. After an error the plan is as it was.
  subroutine oilmix_parse_plan(text, model, plan, status, message)
    character(len=*), intent(in) :: text
    type(oilmix_model), intent(in) :: model
    type(oilmix_plan), intent(inout) :: plan
    integer, intent(out) :: status
    character(len=*), intent(out) :: message

    character(len=*), parameter :: groups(3) = ["&oilmix_release   ", "&oilmix_dispersant", &
                                                "&oilmix_output    "]
    character(len=message_length) :: fault
    character(len=:), allocatable :: flat, name
    type(oilmix_plan) :: new
    integer :: kind, first, count

    flat = text//" "
    call flatten(flat)
    allocate (new%releases(0), new%sprays(0))
    fault = ""
    status = status_bad_setting
    do kind = 1, size(groups)  ! Releases first, as a dispersant may name one
      count = 0
      do first = 1, len(flat) - 8
        if (flat(first:first + 7) /= "&oilmix_") cycle
        name = flat(first:first + index(flat(first:), " ") - 2)
        if (all(groups /= name)) then
          message = "there is no namelist group "//name//"; allowed: &oilmix, &oilmix_release, "// &
                    "&oilmix_dispersant, &oilmix_output"
          return
        end if
        if (name /= groups(kind)) cycle
        count = count + 1
        call forget_end_of_file()
        if (kind == 1) call read_release(flat(first:), model, new, fault)
        if (kind == 2) call read_dispersant(flat(first:), model, new, fault)
        if (kind == 3) call read_output(flat(first:), new, fault)
        call forget_end_of_file()
        if (fault == "") cycle
        message = name//" number "//trim(whole(count))//": "//fault
        return
      end do
    end do
    plan = new
    status = status_ok
    message = ""
  end subroutine oilmix_parse_plan

  subroutine read_release(text, model, plan, fault)
    character(len=*), intent(in) :: text
    type(oilmix_model), intent(in) :: model
    type(oilmix_plan), intent(inout) :: plan
    character(len=*), intent(inout) :: fault

    real(wp) :: day, start, longitude, latitude, x, y, radius
    real(wp) :: mass, volume, rate, duration, depth, thickness, diameter, geometric_deviation
    type(site) :: at
    integer :: status
    namelist /oilmix_release/ day, start, longitude, latitude, x, y, radius, mass, volume, rate, &
      duration, depth, thickness, diameter, geometric_deviation

    call clear(day, start, longitude, latitude, x, y, radius)
    call clear(mass, volume, rate, duration, depth, thickness, diameter)
    geometric_deviation = 1.0_wp
    read (text, nml=oilmix_release, iostat=status, iomsg=fault)
    call explain_reading(text, status, fault)
    call make_site([day, start], [longitude, latitude], [x, y], radius, at, fault)
    call require(fault, is_set(at%x), "give longitude and latitude, or x and y")
    call require(fault, count(is_set([mass, volume, rate])) == 1, &
                 "give one of mass (kg), volume (m3) and rate (kg/s)")
    call settle(fault, "duration", duration, merge(longest, 0.0_wp, is_set(rate)), longest, "s")
    call require(fault, .not. is_set(rate) .or. fault /= "" .or. duration > 0.0_wp, &
                 "a rate needs a duration above 0; leave it out, and the release never ends")
    call settle(fault, "mass", mass, 0.0_wp, 1.0e12_wp, "kg")
    call settle(fault, "volume", volume, 0.0_wp, 1.0e9_wp, "m3")
    call settle(fault, "rate", rate, 0.0_wp, 1.0e9_wp, "kg/s")
    call settle(fault, "depth", depth, 0.0_wp, 2.0e4_wp, "m")
    call settle(fault, "thickness", thickness, 0.0_wp, 2.0e4_wp, "m")
    call require_range(fault, "geometric_deviation", geometric_deviation, 1.0_wp, 10.0_wp, "")
    if (fault /= "") return
    if (is_set(diameter)) then
      call require_range(fault, "diameter, which the bins must span,", diameter, &
                         model%diameters(1)*(1.0_wp - 1.0e-9_wp), &
                         model%diameters(model%droplets)*(1.0_wp + 1.0e-9_wp), "m")
    else
      call require(fault, depth + thickness <= 0.0_wp, "oil under water needs a diameter")
      call require(fault, model%layout%slick_fields > 0, &
                   'give a diameter, or set physics = "sea" in &oilmix to have a slick')
    end if
    mass = mass + volume*model%settings%oil%density + rate*duration
    plan%releases = [plan%releases, planned_release(at, mass, duration, depth, thickness, &
                                                    diameter, geometric_deviation)]
  end subroutine read_release

  subroutine read_dispersant(text, model, plan, fault)
    character(len=*), intent(in) :: text
    type(oilmix_model), intent(in) :: model
    type(oilmix_plan), intent(inout) :: plan
    character(len=*), intent(inout) :: fault

    real(wp) :: day, start, longitude, latitude, x, y, radius, share, tension_factor
    type(site) :: at
    integer :: status, release
    namelist /oilmix_dispersant/ day, start, longitude, latitude, x, y, radius, share, release, &
      tension_factor

    call clear(day, start, longitude, latitude, x, y, radius)
    share = 1.0_wp
    tension_factor = unset
    release = -huge(release)
    read (text, nml=oilmix_dispersant, iostat=status, iomsg=fault)
    call explain_reading(text, status, fault)
    call make_site([day, start], [longitude, latitude], [x, y], radius, at, fault)
    call require_range(fault, "share", share, 0.0_wp, 1.0_wp, "")
    if (release == -huge(release)) then
      call require(fault, model%layout%slick_fields > 0, &
                   'name the release that it treats, or set physics = "sea" to have a slick')
      call require(fault, .not. is_set(tension_factor), &
                   "a slick has one kind of treated oil; set slick%tension_factor in &oilmix")
      plan%sprays = [plan%sprays, planned_spray(at, share)]
      return
    end if
    if (.not. is_set(tension_factor)) tension_factor = model%settings%slick%tension_factor
    call require_range(fault, "tension_factor", tension_factor, 1.0_wp, 1.0e4_wp, "")
    call require(fault, .not. is_set(at%x), "give a release or a place, not both")
    call require(fault, release >= 1 .and. release <= size(plan%releases), "release is "// &
                 trim(whole(release))//", but they count from 1 to "//whole(size(plan%releases)))
    if (fault /= "") return
    associate (treated => plan%releases(release))
      call require(fault, is_set(treated%diameter), &
                   "that release is a slick; to spray it, leave release out")
      call require(fault, treated%treated_from >= huge(share), "that release has two; keep one")
      treated%treated_from = at%start
      treated%treated_share = share
      treated%tension_factor = tension_factor
    end associate
  end subroutine read_dispersant

  subroutine read_output(text, plan, fault)
    character(len=*), intent(in) :: text
    type(oilmix_plan), intent(inout) :: plan
    character(len=*), intent(inout) :: fault

    character(len=len(plan%prefix) + 1) :: prefix
    real(wp) :: interval
    integer :: status
    namelist /oilmix_output/ interval, prefix

    interval = plan%interval
    prefix = plan%prefix
    read (text, nml=oilmix_output, iostat=status, iomsg=fault)
    call explain_reading(text, status, fault)
    call require_range(fault, "interval", interval, 0.0_wp, longest, "s")
    call require(fault, prefix(len(prefix):) == " ", "prefix is longer than 200 characters")
    plan%interval = interval
    plan%prefix = prefix(:len(plan%prefix))
  end subroutine read_output

  pure subroutine make_site(clock, degrees, metres, radius, at, fault)
    real(wp), intent(in) :: clock(2), degrees(2), metres(2), radius  !< Each may be unset
    type(site), intent(out) :: at
    character(len=*), intent(inout) :: fault

    real(wp) :: parts(2), place(2)

    call require(fault, any(is_set(clock)), "give its time on the host's clock, as day or start")
    parts = merge(clock, 0.0_wp, is_set(clock))
    call require_range(fault, "day", parts(1), -1.0e7_wp, 1.0e7_wp, "")
    call require_range(fault, "start", parts(2), -longest, longest, "s")
    at%spherical = any(is_set(degrees))
    place = merge(degrees, metres, at%spherical)
    if (at%spherical) then
      call require(fault, .not. any(is_set(metres)), "give longitude and latitude, or x and y")
      call require_range(fault, "longitude", place(1), -720.0_wp, 720.0_wp, "degrees")
      call require_range(fault, "latitude", place(2), -90.0_wp, 90.0_wp, "degrees")
    else if (any(is_set([metres, radius]))) then
      call require_range(fault, "x", place(1), -1.0e9_wp, 1.0e9_wp, "m")
      call require_range(fault, "y", place(2), -1.0e9_wp, 1.0e9_wp, "m")
    end if
    at%radius = radius
    call settle(fault, "radius", at%radius, 0.0_wp, 1.0e7_wp, "m")
    if (fault /= "") return
    at%start = parts(1)*seconds_a_day + parts(2)
    at%x = place(1)
    at%y = place(2)
  end subroutine make_site

  !> Gives a value that was left out its default, and checks that it lies in 0 to `high`.
  pure subroutine settle(fault, name, value, default, high, unit)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name, unit
    real(wp), intent(inout) :: value
    real(wp), intent(in) :: default, high

    if (.not. is_set(value)) value = default
    call require_range(fault, name, value, 0.0_wp, high, unit)
    if (fault /= "") value = default
  end subroutine settle

  pure subroutine clear(a, b, c, d, e, f, g)
    real(wp), intent(out) :: a, b, c, d, e, f, g

    a = unset
    b = unset
    c = unset
    d = unset
    e = unset
    f = unset
    g = unset
  end subroutine clear

  pure subroutine explain_reading(text, status, fault)
    character(len=*), intent(in) :: text
    integer, intent(in) :: status
    character(len=*), intent(inout) :: fault  !< On entry, the compiler's own sentence

    integer :: last

    if (status < 0) fault = "a value has the wrong type, or the closing / is missing"
    last = scan(text, "/'""")
    if (status /= 0 .or. last == 0) return
    if (text(last:last) /= "/") return
    call require(fault, scan(text(last + 1:last + 1), "0123456789") == 0, &
                 "a / ends the group, so write a fraction as a decimal number")
  end subroutine explain_reading
end module oilmix_spill_plan
